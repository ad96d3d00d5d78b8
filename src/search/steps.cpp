#include "search/steps.h"

#include <algorithm>
#include <cmath>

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

// The ends lie half a gap beyond the data, so that h evenly spaced sites make a step h gaps long.
std::vector<Cut> cuts_of(const Request& request) {
  const Sample& sample = request.sample();
  const Sites sites = request.sites();
  const int last = sites.size - 1;
  std::vector<Cut> cuts;
  cuts.reserve(sites.size + 1);
  cuts.push_back({0, true, sites.x[0] - (sites.x[1] - sites.x[0]) / 2});
  for (int site = 0; site <= last; ++site) {
    const Cut& before = cuts.back();
    const double end = sites.x[last] + (sites.x[last] - sites.x[last - 1]) / 2;
    // Between two neighbouring numbers, the middle may round down to the first.
    const double x =
        site == last ? end : std::max(sites.before(site + 1), std::nextafter(sites.x[site], end));
    cuts.push_back({site + 1, site == last, x, before.weight + sample.weight(site),
                    before.sum + sample.weight(site) * (sample.y()[site] - sample.centre())});
  }
  for (const double knot : request.fixed) {
    Cut& cut = cuts[sites.below(knot)];
    cut.is_forced = true;
    cut.x = knot;
  }
  const int heading = heading_of(request.problem.shape);
  return heading == 0 ? cuts : pool_violators(cuts, heading);
}

double least_length(const Request& request) {
  return std::max(request.control.min_gap, 0.0) * (1 - kLengthRounding);
}

struct Found {
  Steps steps;
  bool is_best = true;
};

StepProgram program_of(const Request& request) {
  return {cuts_of(request), least_length(request), kMostStepWork};
}

using Solve = std::function<std::optional<Steps>(StepProgram&)>;

// Solves on some of the cuts, which must hold the forced ones.
std::optional<Steps> solve_on(const StepProgram& whole, Indices kept, const Solve& solve) {
  std::sort(kept.begin(), kept.end());
  kept.erase(std::unique(kept.begin(), kept.end()), kept.end());
  StepProgram part = whole.on(kept, kMostPartWork);
  std::optional<Steps> steps = solve(part);
  if (!steps) return {};
  for (int& index : steps->cuts) index = kept[index];
  return steps;
}

// Good steps, from every so many cuts and those in `pool`.
Steps roughly(const StepProgram& whole, Indices pool, const Steps& fallback, const Solve& solve) {
  for (int index = 0; index < whole.size(); index += whole.size() / kCoarseCuts + 1)
    pool.push_back(index);
  return whole.polish(solve_on(whole, std::move(pool), solve).value_or(fallback));
}

// The fewest knots that reach a gain, but no more than `most`; and the best of that number.
//
// A pass for each knot finds them. Where that is much work, prices close in on the goal from both
// sides: the best knots at any price are the best of their number, and take one pass. A price that
// comes near rules out most cuts.
Found fewest(StepProgram& program, int most, double gain) {
  const auto enough = [&](const Steps& steps) { return steps.count >= most || steps.gain >= gain; };
  const auto by_count = [&](StepProgram& on) { return on.by_count(enough); };
  Steps few = program.bare();
  Vector margins;
  Steps best = program.grow(few, enough, -kInfinity, &margins);
  if (best.count <= 1) return {best};
  if (1.0 * best.count * program.size() < kFewStepCells || !enough(best)) {
    if (const std::optional<Steps> exact = by_count(program)) return {*exact};
  }
  Indices pool = best.cuts;
  Steps many = best;
  double price = std::sqrt(margins[0]) * std::sqrt(margins[1]);
  for (int round = 0; enough(many) && many.count > few.count; ++round) {
    const std::optional<Steps> found = program.at_price(price);
    if (!found) break;
    if (found->count == most && gain == kInfinity) return {*found};
    pool.insert(pool.end(), found->cuts.begin(), found->cuts.end());
    const bool is_new = found->count > few.count && (round == 0 || found->count < many.count);
    if (is_new) (enough(*found) ? many : few) = *found;
    price = (many.gain - few.gain) / std::max(many.count - few.count, 1);
    const bool is_last = round > 0 && !is_new;
    if (!is_last && std::abs(found->count - best.count) > kNearCount) continue;
    const Steps pooled = roughly(program, pool, best, by_count);
    if (enough(pooled)) best = pooled;
    const std::optional<Indices> kept = program.contenders(best.count, std::min(gain, best.gain));
    const std::optional<Steps> exact = kept ? solve_on(program, *kept, by_count) : std::nullopt;
    if (exact && enough(*exact)) return {*exact};
    if (is_last) break;
  }
  const Steps grown = program.grow(few, enough, -kInfinity);
  if (enough(grown) && std::pair(-grown.count, grown.gain) > std::pair(-best.count, best.gain))
    best = grown;
  pool.insert(pool.end(), best.cuts.begin(), best.cuts.end());
  const Steps pooled = roughly(program, pool, best, by_count);
  return {enough(pooled) ? pooled : best, false};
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

Steps steps_at(const StepProgram& program, const Vector& placed) {
  Indices used;
  for (int index = 0; index < program.size(); ++index) {
    const Cut& cut = program.cut(index);
    if (cut.is_forced || std::binary_search(placed.begin(), placed.end(), cut.x))
      used.push_back(index);
  }
  return program.steps_on(std::move(used));
}

// It stops well beyond `most` knots.
Steps greedy_at_price(const StepProgram& program, double price, int most) {
  const auto too_many = [&](const Steps& steps) { return steps.count > 2 * most; };
  return program.grow(program.bare(), too_many, price);
}

Found thinned(const StepProgram& program, const Steps& start, double price) {
  const auto at_price = [&](StepProgram& on) { return on.at_price(price); };
  return {roughly(program, start.cuts, start, at_price), false};
}

Found best_at_price(StepProgram& program, double price, int most) {
  if (const std::optional<Steps> exact = program.at_price(price)) return {*exact};
  return thinned(program, greedy_at_price(program, price, most), price);
}

}  // namespace

Placement count_steps(const Request& request, int count) {
  StepProgram program = program_of(request);
  const Found found = fewest(program, count, kInfinity);
  Placement placement = placement_of(request, program, found);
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
  StepProgram program = program_of(request);
  const int most = std::min(request.control.max_knots, (request.room() + 1) / 2);
  PricedFit fit;
  Found found{program.bare()};
  const auto price_at = [&](double variance, int count) {
    fit.variance = variance;
    const double cost =
        score.knot_cost(1 + length(request.fixed) + 2 * count) + score.step_margin();
    return std::max(dearness * cost * variance,
                    kLeastPriceOverRounding * kRoundingShare * sample.total_squares() + 1e-300);
  };
  const auto price_after = [&](const Steps& steps) {
    const double df = 1 + length(request.fixed) + kKnotDf * steps.count;
    return price_at(score.variance(rss_of(sample, steps), df), steps.count);
  };
  double price = price_at(std::max(rough_variance(sample), dispersion.floor()), 0);
  // A long series saves passes: its price is first set by a greedy search, and a dearer one only
  // thins out a start.
  const bool is_long = program.size() > kFewStepCells;
  bool is_capped = false;
  if (is_long) {
    found.steps =
        start == nullptr ? greedy_at_price(program, price, most) : steps_at(program, *start);
    price = price_after(found.steps);
  }
  for (int round = 0; round < kMostPricings && !is_same_price(price, fit.price); ++round) {
    fit.price = price;
    found = is_long && start != nullptr ? thinned(program, found.steps, price)
                                        : best_at_price(program, price, most);
    is_capped = found.steps.count > most;
    if (is_capped) found = fewest(program, most, kInfinity);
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
