#include "search/steps.h"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/interrupt.h"
#include "search/step_program.h"
#include "select/constants.h"
#include "select/rough.h"

namespace knotwise {
namespace {

// A step of just the least length must not fail by rounding.
constexpr double kLengthRounding = 1e-9;

// 1 if the whole curve must rise, -1 if it must fall, and else 0.
int heading_of(const Shape& shape) {
  for (const Demand& demand : shape) {
    const bool is_whole = demand.from == -kInfinity && demand.to == kInfinity;
    if (demand.deriv != 1 || demand.turns || demand.first_span >= 0 || !is_whole) continue;
    if (demand.lower == 0 || demand.upper == 0) return demand.lower == 0 ? 1 : -1;
  }
  return 0;
}

// The best monotone steps change only where the isotonic regression does, and any steps that do so
// are monotone.
std::vector<Cut> pool_violators(const std::vector<Cut>& cuts, int heading) {
  std::vector<Cut> kept;
  const auto level = [&](const Cut& from, const Cut& to) {
    return heading * (to.sum - from.sum) / (to.weight - from.weight);
  };
  for (const Cut& cut : cuts) {
    while (!kept.empty() && !kept.back().is_forced &&
           !(level(kept.end()[-2], kept.back()) < level(kept.back(), cut)))
      kept.pop_back();
    kept.push_back(cut);
  }
  return kept;
}

// The cut before a site, from an earlier one. The ends lie half a gap beyond the data, so that h
// evenly spaced sites make a step h gaps long.
Cut cut_after(const Cut& earlier, const Sample& sample, int site) {
  const double* x = sample.x();
  const int first = earlier.site;
  const bool is_end = site == sample.size();
  const int right = is_end ? site - 1 : site;
  Cut cut{site, is_end, x[site - 1] + (x[right] - x[right - 1]) / 2, earlier.weight, earlier.sum};
  // Between two neighbouring numbers, the middle may round down to the first.
  if (!(cut.x > x[site - 1])) cut.x = x[right];
  if (site == first + 1) {
    cut.weight += sample.weight(first);
    cut.sum += sample.weight(first) * (sample.y()[first] - sample.centre());
    return cut;
  }
  double sums[moment_count(kMaxOrder)];
  sample.moments(first, site, Frame(x[first], x[site - 1]), sums);
  cut.weight += sums[0];
  cut.sum += sums[response_moments_at(sample.degree() + 1)];
  return cut;
}

// The cuts at the knots, both fixed and `placed`, and at least at every `stride`-th site.
std::vector<Cut> cuts_of(const Request& request, int stride, const Vector& placed) {
  const Sites sites = request.sites();
  std::vector<Cut> cuts;
  cuts.reserve(sites.size / stride + placed.size() + request.fixed.size() + 2);
  cuts.push_back({0, true, sites.x[0] - (sites.x[1] - sites.x[0]) / 2});
  const auto cut_up_to = [&](int site) {
    while (cuts.back().site < site) {
      const int next = std::min(cuts.back().site + stride, site);
      cuts.push_back(cut_after(cuts.back(), request.sample(), next));
    }
  };
  for (const double knot : interior_knots(placement_on(request, placed).tau, 0)) {
    cut_up_to(sites.below(knot));
    if (!std::binary_search(request.fixed.begin(), request.fixed.end(), knot)) continue;
    cuts.back().is_forced = true;
    cuts.back().x = knot;
  }
  cut_up_to(sites.size);
  const int heading = heading_of(request.problem.shape);
  if (heading == 0) return cuts;
  return pool_violators(cuts, heading);
}

double least_length(const Request& request) {
  return std::max(request.control.min_gap, 0.0) * (1 - kLengthRounding);
}

struct Found {
  Steps steps;
  bool is_best = true;
};

StepProgram program_of(const Request& request, int stride = 1, const Vector& placed = {}) {
  return {cuts_of(request, stride, placed), least_length(request), kMostStepWork};
}

using Solve = std::function<std::optional<Steps>(StepProgram&)>;

// Solves on some of the cuts, which must hold the forced ones.
std::optional<Steps> solve_on(StepProgram& whole, Indices kept, const Solve& solve) {
  std::sort(kept.begin(), kept.end());
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  StepProgram part = whole.on(kept, kMostPartWork);
  std::optional<Steps> steps = solve(part);
  whole.spend(kMostPartWork - part.budget());
  if (!steps) return {};
  for (int& index : steps->cuts) index = kept[index];
  return steps;
}

// Good steps, from every so many cuts and those in `pool`.
std::optional<Steps> roughly(StepProgram& whole, Indices pool, const Solve& solve) {
  for (int index = 0; index < whole.size(); index += whole.size() / kCoarseCuts + 1)
    pool.push_back(index);
  const std::optional<Steps> steps = solve_on(whole, std::move(pool), solve);
  if (!steps) return {};
  return whole.polish(*steps);
}

// The fewest knots that reach a gain, but no more than `most`; and the best of that number.
//
// A pass for each knot finds them. Where that is much work, prices close in on the goal from both
// sides: the best knots at any price are the best of their number, and take one pass. A price that
// comes near rules out most cuts.
class Fewest {
 public:
  Fewest(StepProgram& program, int most, double gain)
      : program_(program), most_(most), gain_(gain), few_(program.bare()) {}

  Found find() {
    Vector margins;
    best_ = program_.grow(few_, enough_, -kInfinity, &margins);
    const bool is_exact = best_.gain >= program_.ceiling() * (1 - kRoundingShare);
    if (best_.count <= 1) return {best_};
    if (1.0 * best_.count * program_.size() < kFewStepCells || !enough_(best_)) {
      if (const std::optional<Steps> exact = by_count_(program_)) return {*exact};
    }
    if (is_exact && best_.count == most_ && gain_ == kInfinity) return {best_};
    pool_ = best_.cuts;
    const double spare = std::min(best_.gain - gain_, margins[0]);
    if (close_in(std::sqrt(margins[0]) * std::sqrt(std::max(margins[1], spare)))) return {best_};
    if (few_.count > 0) offer(program_.grow(few_, enough_, -kInfinity));
    pool_.insert(pool_.end(), best_.cuts.begin(), best_.cuts.end());
    if (!may_count_ || is_pooled_ || !improve_roughly()) offer(program_.polish(best_));
    return {best_, false};
  }

 private:
  // True if the best steps are proven to be so.
  bool close_in(double price) {
    Steps many = best_;
    for (int round = 0; enough_(many) && many.count > few_.count; ++round) {
      const std::optional<Steps> found = program_.at_price(price);
      if (!found) return false;
      offer(*found);
      // No number of knots gains more than this line.
      const auto is_fewest = [&](int count) {
        return found->gain + price * (count - 1 - found->count) < gain_;
      };
      if (enough_(*found) && found->count <= most_ && is_fewest(found->count)) return true;
      pool_.insert(pool_.end(), found->cuts.begin(), found->cuts.end());
      is_pooled_ = false;
      const bool is_new = found->count > few_.count && (round == 0 || found->count < many.count);
      if (is_new) (enough_(*found) ? many : few_) = *found;
      const bool is_last = round > 0 && !is_new;
      const bool is_near = is_last || std::abs(found->count - best_.count) <= kNearCount;
      if (is_near && may_count_ && improve_roughly() &&
          solve_on_contenders(is_fewest(best_.count) ? best_.gain : std::min(gain_, best_.gain)))
        return true;
      if (is_last) break;
      price = (many.gain - few_.gain) / std::max(many.count - few_.count, 1);
    }
    return false;
  }

  void offer(const Steps& steps) {
    const bool is_better =
        std::pair(-steps.count, steps.gain) > std::pair(-best_.count, best_.gain);
    if (enough_(steps) && steps.count <= most_ && (is_better || !enough_(best_))) best_ = steps;
  }

  // False if even that is too much work.
  bool improve_roughly() {
    const std::optional<Steps> pooled = roughly(program_, pool_, by_count_);
    if (pooled) offer(*pooled);
    is_pooled_ = true;
    return may_count_ = pooled.has_value();
  }

  bool solve_on_contenders(double gain) {
    const std::optional<Indices> kept = program_.contenders(best_.count, gain);
    if (!kept || 1.0 * best_.count * length(*kept) > std::min(kMostPartWork, program_.budget()))
      return false;
    const std::optional<Steps> exact = solve_on(program_, *kept, by_count_);
    if (exact) offer(*exact);
    return exact && enough_(*exact);
  }

  StepProgram& program_;
  int most_;
  double gain_;
  StepProgram::Enough enough_ = [this](const Steps& steps) {
    return steps.count >= most_ || steps.gain >= gain_;
  };
  Solve by_count_ = [this](StepProgram& on) { return on.by_count(enough_); };
  Steps few_;  // the most that are not enough
  Steps best_;
  Indices pool_;            // the cuts of all steps seen
  bool is_pooled_ = false;  // whether they have been searched
  bool may_count_ = true;
};

Found fewest(StepProgram& program, int most, double gain) {
  return Fewest(program, most, gain).find();
}

// The fewest steps whose means are within the tolerance of all their rows, and of those the best.
// A step can pass where a shorter one fails, so all starts are tried, or else the farthest.
std::optional<Steps> fewest_within_max(const StepProgram& program, const Sample& sample,
                                       const ErrorMeter& meter, double tolerance) {
  std::vector<std::pair<int, double>> best(program.size(), {program.size(), 0});
  Indices start(program.size(), -1);
  best[0].first = 0;
  double work = 0;
  for (int from = 0, farthest = 0; from + 1 < program.size(); ++from) {
    if ((from > 0 && start[from] < 0) || (work > kMostStepWork && from < farthest)) continue;
    allow_interrupt();
    const Cut& first = program.cut(from);
    double low = kInfinity;
    double high = -kInfinity;
    for (int to = from + 1, site = first.site; !(high - low > 2 * tolerance); ++to, ++work) {
      const Cut& last = program.cut(to);
      for (; site < last.site; ++site) {
        low = std::min(low, sample.y()[site] - sample.centre() - meter.below(site));
        high = std::max(high, sample.y()[site] - sample.centre() + meter.above(site));
      }
      const double mean =
          std::clamp((last.sum - first.sum) / (last.weight - first.weight), low, high);
      const std::pair reached{best[from].first + 1, best[from].second - program.gain(from, to)};
      if (std::max(high - mean, mean - low) <= tolerance && program.allows(from, to)) {
        farthest = std::max(farthest, to);
        if (reached < best[to]) std::tie(best[to], start[to]) = std::pair(reached, from);
      }
      if (last.is_forced) break;
    }
  }
  if (start.back() < 0) return {};
  Indices used;
  for (int at = program.size() - 1; at >= 0; at = start[at]) used.push_back(at);
  return program.steps_on(std::move(used));
}

double rss_of(const Sample& sample, const Steps& steps) {
  return std::max(sample.total_squares() - steps.gain, 0.0) + sample.scatter();
}

Vector placed_on(const StepProgram& program, const Steps& steps) {
  Vector placed;
  for (const int index : steps.cuts) {
    if (!program.cut(index).is_forced) placed.push_back(program.cut(index).x);
  }
  return placed;
}

// A shape is left to the fit on the knots, but for one heading, which the cuts know of.
Placement placement_of(const Request& request, const StepProgram& program, const Found& found) {
  const Shape& shape = request.problem.shape;
  const bool is_whole_problem =
      shape.empty() || (shape.size() == 1 && heading_of(shape) != 0 && request.fixed.empty() &&
                        least_length(request) == 0);
  Placement placement = placement_on(request, placed_on(program, found.steps));
  placement.status = found.is_best && is_whole_problem ? Status::kOptimal : Status::kNoBetterMove;
  placement.path.add(found.steps.count, rss_of(request.sample(), found.steps));
  return placement;
}

// Whether the RSS is not zero, and yet so small beside the running sums that their rounding could
// hide better steps. One vast value or weight does that.
bool is_blurred(const Request& request, const Steps& steps, const Vector& tau) {
  const Sample& sample = request.sample();
  const auto [low, high] = std::minmax_element(sample.y(), sample.y() + sample.size());
  const double rounding = kRoundingShare * sample.total_squares() +
                          kEpsilon * sample.total_weight() * square(*high - *low);
  Solution solution;
  return kLoosestProof * rss_of(sample, steps) < rounding &&
         Solver(request.problem).solve(tau, nullptr, solution) &&
         solution.objective > kProvenExactShare * sample.total_squares();
}

Steps steps_at(const StepProgram& program, const Vector& placed) {
  Indices used;
  for (int index = 0; index < program.size(); ++index) {
    const Cut& cut = program.cut(index);
    if (cut.is_forced || std::binary_search(placed.begin(), placed.end(), cut.x))
      used.push_back(index);
  }
  return program.steps_on(std::move(used));
}

// It stops just beyond `most` knots.
Steps greedy_at_price(const StepProgram& program, double price, int most) {
  const auto too_many = [&](const Steps& steps) { return steps.count > most; };
  return program.grow(program.bare(), too_many, price);
}

Found best_at_price(StepProgram& program, double price, int most) {
  if (const std::optional<Steps> exact = program.at_price(price)) return {*exact};
  const Steps start = greedy_at_price(program, price, 2 * most);
  if (start.count > 2 * most) return {start, false};
  const auto at_price = [&](StepProgram& on) { return on.at_price(price); };
  return {roughly(program, start.cuts, at_price).value_or(start), false};
}

}  // namespace

Placement count_steps(const Request& request, int count) {
  StepProgram program = program_of(request);
  const Found found = fewest(program, count, kInfinity);
  Placement placement = placement_of(request, program, found);
  if (placement.status == Status::kOptimal && is_blurred(request, found.steps, placement.tau))
    placement.status = Status::kNoBetterMove;
  if (found.steps.count != count) placement.status = Status::kNoRoom;
  return placement;
}

Placement steps_within(const Request& request, const ErrorMeter& meter, double tolerance) {
  const Sample& sample = request.sample();
  const int most = request.control.max_knots;
  StepProgram program = program_of(request);
  const double needed = sample.total_squares() * (1 - kRoundingShare) + sample.scatter() -
                        square(tolerance) * sample.total_weight();
  std::optional<Steps> steps = meter.norm() == Norm::kMax
                                   ? fewest_within_max(program, sample, meter, tolerance)
                                   : fewest(program, most, needed).steps;
  const bool is_met =
      steps && steps->count <= most && (meter.norm() == Norm::kMax || steps->gain >= needed);
  if (!steps || steps->count > most) steps = fewest(program, most, kInfinity).steps;
  Placement placement = placement_of(request, program, {*steps});
  placement.status = steps->count == most ? Status::kMaxKnots : Status::kOutOfReach;
  if (is_met) placement.status = Status::kToleranceMet;
  return placement;
}

PricedFit steps_at_price(const Request& request, const Dispersion& dispersion, double dearness,
                         const Vector* start) {
  const Sample& sample = request.sample();
  const Score score(request.control, sample.observations(), dispersion);
  // A long series saves passes: its price is first set by a greedy search, and a dearer one only
  // thins out a start, on coarse cuts.
  const bool is_long = sample.size() > kFewStepCells;
  StepProgram program = is_long && start != nullptr
                            ? program_of(request, sample.size() / kCoarseCuts, *start)
                            : program_of(request);
  const int most = std::min(request.control.max_knots, (request.room() + 1) / 2);
  PricedFit fit;
  Found found{program.bare()};
  const auto price_at = [&](double variance, int count) {
    fit.variance = variance;
    const double cost =
        score.knot_cost(1 + length(request.fixed) + 2 * count) + score.step_margin(sample.size());
    return std::max(dearness * cost * variance,
                    kLeastPriceOverRounding * kRoundingShare * sample.total_squares() + 1e-300);
  };
  const auto price_after = [&](const Steps& steps) {
    const double df = 1 + length(request.fixed) + kKnotDf * steps.count;
    return price_at(score.variance(rss_of(sample, steps), df), steps.count);
  };
  double price = price_at(std::max(rough_variance(sample), dispersion.floor()), 0);
  bool is_capped = false;
  if (is_long) {
    found.steps =
        start == nullptr ? greedy_at_price(program, price, most) : steps_at(program, *start);
    price = price_after(found.steps);
  }
  std::optional<Found> capped;
  if (is_long && start != nullptr && found.steps.count == most) capped = found;
  for (int round = 0; round < kMostPricings && !is_same_price(price, fit.price); ++round) {
    fit.price = price;
    found = best_at_price(program, price, most);
    is_capped = found.steps.count > most;
    if (is_capped && !capped) capped = fewest(program, most, kInfinity);
    if (is_capped) found = *capped;
    price = price_after(found.steps);
    if (is_capped && price < fit.price) break;
  }
  fit.placed = placed_on(program, found.steps);
  fit.placement = placement_of(request, program, found);
  fit.placement.status =
      most == request.control.max_knots ? Status::kMaxKnots : Status::kHalfTheSites;
  if (!is_capped) fit.placement.status = Status::kNoBetterMove;
  Solver(request.problem).solve(fit.placement.tau, nullptr, fit.solution);
  return fit;
}

}  // namespace knotwise
