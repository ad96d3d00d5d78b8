#include "search/few_knots.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "search/exhaustive.h"
#include "search/knot_grid.h"
#include "select/constants.h"
#include "select/rough.h"

namespace knotwise {
namespace {

// The sites of a sample, pooled in runs of equal number.
struct Bins {
  Bins(const Sample& whole, int count) {
    for (int bin = 0; bin < count; ++bin) {
      const int first = static_cast<int>(1LL * whole.size() * bin / count);
      const int last = static_cast<int>(1LL * whole.size() * (bin + 1) / count);
      const double width = whole.x()[last - 1] - whole.x()[first];
      double sums[moment_count(kMaxOrder)];
      whole.moments(first, last,
                    Frame(whole.x()[first], whole.x()[first] + (width > 0 ? width : 1)), sums);
      x.push_back(whole.x()[first] + std::clamp((sums[1] / sums[0] + 1) / 2, 0.0, 1.0) * width);
      y.push_back(sums[response_moments_at(whole.degree() + 1)] / sums[0]);
      w.push_back(sums[0]);
    }
    sample.emplace(Observations{x.data(), y.data(), w.data(), nullptr, count}, whole.degree(), 1);
  }

  Vector x;
  Vector y;
  Vector w;
  std::optional<Sample> sample;
};

double objective_on(const Request& request, const Vector& tau) {
  return CurveModel(request.problem, request.control, rough_variance(request.sample()))
      .evaluate(tau);
}

// Keeps the knots, once polished, if they are better.
void try_knots(const Request& request, const Vector& placed, Placement& best) {
  Placement found = placement_on(request, placed);
  optimize_placement(request, found);
  if (found.status == Status::kNoRoom || found.status == Status::kNoFitAtStart ||
      !(objective_on(request, found.tau) < objective_on(request, best.tau)))
    return;
  best.tau = std::move(found.tau);
  best.status = found.status;
  best.iterations = found.iterations;
  best.path.add(length(placed), found.path.objective.back());
}

// Takes two or three knots at a time to their best places on a grid, and optimises all from there.
class GroupMoves {
 public:
  GroupMoves(const Request& request, const Request& plain, const Vector& placed)
      : request_(request),
        plain_(plain),
        model_(from_sums(request.problem), request.control, rough_variance(request.sample())),
        placed_(placed),
        objective_(model_.evaluate(placement_on(request, placed).tau)) {}

  // Three knots move together. Then each pair of neighbours does in turn, and the two outermost,
  // until none gains.
  Vector run() {
    const int count = length(placed_);
    if (objective_ == kInfinity || objective_ <= model_.resolution()) return placed_;
    if (count == 3) try_starts(best_on_grid(plain_, 3, kGridPlaces[0], kGridStarts[0]), {});
    for (int turn = 0, idle = 0; idle < count && turn < kMostPairRounds * count; ++turn) {
      const auto [first, second] = std::minmax({turn % count, (turn + 1) % count});
      idle = move_pair(first, second) ? 0 : idle + 1;
    }
    return placed_;
  }

 private:
  static Problem from_sums(Problem problem) {
    problem.precise = false;
    return problem;
  }

  // The RSS of a broken line has a kink at every site, which an optimiser cannot cross; so its
  // pair is placed exactly, which is quick at that degree.
  bool move_pair(int first, int second) {
    Vector held = placed_;
    held.erase(held.begin() + second);
    held.erase(held.begin() + first);
    Request rest = plain_;
    rest.fixed = interior_knots(placement_on(plain_, held).tau, plain_.degree());
    if (rest.degree() > 1)
      return try_starts(best_on_grid(rest, 2, kGridPlaces[1], kGridStarts[1]), held);
    const Vector pair = {placed_[first], placed_[second]};
    const Vector moved = search_exhaustively(rest, pair, kPairPrecision).placed;
    return moved != pair && try_starts({moved}, held);
  }

  // Whether any of them, with the `held` knots, leads to a clear gain.
  bool try_starts(std::vector<Vector> starts, const Vector& held) {
    const double negligible = kPairPrecision * objective_ + model_.resolution();
    const double goal = objective_ - negligible;
    for (Vector& knots : starts) {
      knots.insert(knots.end(), held.begin(), held.end());
      Placement found = placement_on(request_, knots);
      optimize_placement(request_, found, negligible);
      if (found.status == Status::kNoRoom || found.status == Status::kNoFitAtStart) continue;
      const double objective = model_.evaluate(found.tau);
      if (!(objective < std::min(objective_, goal))) continue;
      objective_ = objective;
      placed_ = placed_knots(request_, found.tau);
    }
    return objective_ < goal;
  }

  const Request& request_;
  const Request& plain_;
  CurveModel model_;
  Vector placed_;
  double objective_;
};

// Knots can often move within their gaps and leave the fit at the sites as it is. Of such places,
// takes those where the curve is least steep.
void tame(const Request& request, Placement& placement) {
  const Sites sites = request.sites();
  const Spacing spacing(sites, request.control);
  const int degree = request.degree();
  Solver solver(request.problem);
  Solution solution;
  const auto steepness = [&](const Vector& tau) {
    if (!solver.solve(tau, nullptr, solution)) return kInfinity;
    double sum = 0;
    for (int i = 1; i < length(solution.coef); ++i) {
      if (tau[i + degree] > tau[i])
        sum += square(solution.coef[i] - solution.coef[i - 1]) / (tau[i + degree] - tau[i]);
    }
    return sum;
  };
  double least = steepness(placement.tau);
  const double same = solution.objective * (1 + kProofRounding);
  for (const int knot : free_knots(placement.tau, degree, request.fixed)) {
    const int site = std::clamp(sites.below(placement.tau[knot]), 1, sites.size - 1);
    for (const double end : {sites.x[site - 1], sites.x[site]}) {
      Vector tau = placement.tau;
      tau[knot] =
          std::min(std::max(end, spacing.lowest(tau[knot - 1])), spacing.highest(tau[knot + 1]));
      const double steep = steepness(tau);
      if (!(steep < least && solution.objective <= same)) continue;
      least = steep;
      placement.tau = std::move(tau);
    }
  }
}

}  // namespace

Request unguarded(Request request) {
  request.control.min_gap = Spacing(request.sites(), request.control).gap();
  return request;
}

void search_widely(const Request& request, Placement& placement) {
  const Vector start = placed_knots(request, placement.tau);
  const int count = length(start);
  if (count == 0 || count + length(request.fixed) > kFewKnots) return;
  Request plain = unguarded(request.untangled());
  plain.problem.penalty.lambda = plain.control.min_ratio = 0;
  const int most = kMostExhaustedSites[std::min(count, 3) - 1];
  std::optional<Bins> bins;
  if (request.sample().size() > most) {
    bins.emplace(request.sample(), count == 1 ? kMostExhaustedSites[1] : kMostExhaustedSites[2]);
    plain.problem.sample = &*bins->sample;
  }
  const bool is_whole_problem = !bins && !request.is_entangled() &&
                                request.problem.penalty.lambda == 0 &&
                                request.control.min_ratio == 0;
  if (count > 2) {
    const Vector moved = GroupMoves(request, plain, start).run();
    if (moved != start) try_knots(request, moved, placement);
  } else {
    const BestKnots best = search_exhaustively(plain, start, kProofPrecision);
    if (best.placed != start) try_knots(request, best.placed, placement);
    const double rss = objective_on(request, placement.tau);
    const bool is_best = (best.is_proven && rss <= best.rss * (1 + kProofPrecision)) ||
                         rss <= kProvenExactShare * request.sample().total_squares();
    if (is_whole_problem && is_best && placement.status != Status::kMaxIter)
      placement.status = Status::kOptimal;
  }
  if (is_whole_problem && count <= kMostUnguardedKnots) tame(request, placement);
}

}  // namespace knotwise
