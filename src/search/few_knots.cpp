#include "search/few_knots.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "search/exhaustive.h"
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

// The best places for two of the knots beside the rest.
Vector move_pair(Request plain, Vector placed, int first, int second) {
  Vector pair = {placed[first], placed[second]};
  placed.erase(placed.begin() + second);
  placed.erase(placed.begin() + first);
  plain.fixed = interior_knots(placement_on(plain, placed).tau, plain.degree());
  const Vector moved = search_exhaustively(plain, pair, kPairPrecision).placed;
  placed.insert(placed.end(), moved.begin(), moved.end());
  std::sort(placed.begin(), placed.end());
  return placed;
}

// Keeps the knots, once polished, if they are clearly better.
bool try_knots(const Request& request, const Vector& placed, double precision, Placement& best) {
  Placement found = placement_on(request, placed);
  if (found.tau == best.tau) return false;
  optimize_placement(request, found);
  const double objective = objective_on(request, found.tau);
  if (found.status == Status::kNoRoom || found.status == Status::kNoFitAtStart ||
      !(objective < objective_on(request, best.tau) * (1 - precision)))
    return false;
  best.tau = std::move(found.tau);
  best.status = found.status;
  best.iterations = found.iterations;
  best.path.add(length(placed), found.path.objective.back());
  return true;
}

// Moves each pair of neighbours in turn, and the two outermost, until none gains.
void move_pairs(const Request& request, const Request& plain, Placement& best) {
  const int count = length(placed_knots(request, best.tau));
  for (int move = 0, idle = 0; idle < count && move < kMostPairRounds * count; ++move) {
    const auto [first, second] = std::minmax({move % count, (move + 1) % count});
    const Vector moved = move_pair(plain, placed_knots(request, best.tau), first, second);
    idle = try_knots(request, moved, kPairPrecision, best) ? 0 : idle + 1;
  }
}

// Three knots that work only together are out of reach of moves in pairs. So they start in a row,
// at places all along the data.
void try_clusters(const Request& request, const Request& plain, Placement& best) {
  const Sites sites = plain.sites();
  const Spacing spacing(sites, plain.control);
  Solver solver(plain.problem);
  Solution solution;
  for (int stride = 0; 2 * stride + 1 < sites.size; stride += stride / 2 + 1) {
    std::pair<double, Vector> lowest{kInfinity, {}};
    for (int site = 1; site + 2 * stride < sites.size; site += stride / 4 + 1) {
      Placement row = placement_on(plain, {sites.before(site), sites.before(site + stride),
                                           sites.before(site + 2 * stride)});
      if (spacing.separate(row.tau, free_knots(row.tau, plain.degree(), plain.fixed)) &&
          solver.solve(row.tau, nullptr, solution) && solution.objective < lowest.first)
        lowest = {solution.objective, placed_knots(plain, row.tau)};
    }
    if (length(lowest.second) == 3) try_knots(request, lowest.second, kPairPrecision, best);
  }
}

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
  const bool is_whole_problem = !bins && request.problem.shape.empty() &&
                                request.problem.penalty.lambda == 0 &&
                                request.control.min_ratio == 0;
  if (count > 2) {
    if (count == 3) try_clusters(request, plain, placement);
    move_pairs(request, plain, placement);
  } else {
    const BestKnots best = search_exhaustively(plain, start, kProofPrecision);
    try_knots(request, best.placed, 0, placement);
    const bool is_as_good =
        objective_on(request, placement.tau) <=
        best.rss * (1 + kProofPrecision) + kRoundingShare * request.sample().total_squares();
    if (is_whole_problem && best.is_proven && is_as_good && placement.status != Status::kMaxIter)
      placement.status = Status::kOptimal;
  }
  if (is_whole_problem && count <= kMostUnguardedKnots) tame(request, placement);
}

}  // namespace knotwise
