#include "search/contest.h"

#include <algorithm>
#include <cmath>

#include "search/break_model.h"
#include "search/seed.h"
#include "select/constants.h"
#include "solve/fit.h"

namespace knotwise {
namespace {

// Calls `score` on the way to its least value, in even steps of the logarithm of long_run().
void try_correlations(Correlations correlations, int sites,
                      const std::function<double(double)>& score) {
  if (correlations.is_fixed) {
    score(correlations.value);
    return;
  }
  const auto at = [&](const Lambdas& place) {
    const double share = std::log10(place[0]) / 2;
    const bool is_within = share >= 0 && share < 1 + 1e-9;
    return is_within ? score(correlation_of(std::pow(long_run(correlations.value), share)))
                     : kInfinity;
  };
  // An estimate is good to the root of the number of sites.
  search_lambdas(at, {{1, 0}, 0, 2, 1, 0}, 2 + static_cast<int>(std::log2(sites) / 2));
}

// A corner in an outer gap fits the same wherever it lies there. At the inner site, it leaves the
// straight line between the two, and invents no slope.
void anchor_outer_corners(const Request& request, double gap, Vector& tau) {
  const Sites sites = request.sites();
  if (request.degree() != 1 || request.problem.wraps || request.problem.penalty.lambda > 0 ||
      request.control.keeps_apart() || sites.size < 3)
    return;
  const double first = sites.x[1];
  const double last = sites.x[sites.size - 2];
  for (const int knot : free_knots(tau, 1, request.fixed)) {
    if (knot == 2 && tau[knot] < first && tau[knot + 1] > first + gap) tau[knot] = first;
    if (knot == length(tau) - 3 && tau[knot] > last && tau[knot - 1] < last - gap) tau[knot] = last;
  }
}

// A break has one place, for all its copies.
Freedom freedom_of(Vector breaks, double margin) {
  const int count = static_cast<int>(std::unique(breaks.begin(), breaks.end()) - breaks.begin());
  return {count, count, margin + count * kBreakMargin};
}

}  // namespace

Contest::Contest(const Request& request, const Dispersion& dispersion)
    : request_(request),
      score_(request.control, request.sample().observations(), dispersion,
             request.sample().total_squares()),
      spacing_(request.sites(), request.control) {}

// An excursion is dear to find and can only add, so a score that reaches `bound` goes without it.
double Contest::score_below(double bound, CurveFits& fits, Evidence& evidence) const {
  const double score = score_(evidence);
  if (!(score < bound)) return score;
  evidence.excursion = fits.excursion();
  return evidence.excursion > 0 ? score_(evidence) : score;
}

Candidate Contest::best_of(Placement placement, Freedom freedom, Correlations correlations,
                           bool is_rough) const {
  CurveFits fits(request_.problem, placement.tau);
  const double given = placement.lambda;
  Candidate best;
  best.placement = std::move(placement);
  LambdaScan scan = fits.scan();
  scan.stride = kDecadeStride;
  scan.least_gain = 0;
  try_correlations(correlations, request_.sample().size(), [&](double correlation) {
    double least = kInfinity;
    const auto at = [&](const Lambdas& lambdas) {
      Evidence evidence = fits.evidence(lambdas[0], correlation);
      evidence.freedom = freedom;
      const double score = score_below(least, fits, evidence);
      least = std::min(least, score);
      if (score < best.score) {
        best.evidence = evidence;
        best.score = score;
        best.placement.lambda = lambdas[0];
      }
      return score;
    };
    if (!best.is_smooth()) return at({given, 0});
    search_lambdas(at, scan, is_rough ? kRoughHalvings : kLambdaHalvings);
    return least;
  });
  if (best.score == kInfinity || is_rough) return best;
  if (best.is_smooth()) best.df = fits.size(best.placement.lambda).df;
  if (best.is_smooth()) leave_residuals(fits, best);
  if (!request_.problem.shape.empty()) charge_for_shape(best);
  return best;
}

// With few rows, REML often cannot tell noise from none, and then interpolates. That needs the lead
// of any fit without a penalty. The score stays, as it is that of the knots.
void Contest::leave_residuals(CurveFits& fits, Candidate& smooth) const {
  const double rows = score_.available();
  double lambda = smooth.placement.lambda;
  double df = smooth.df;
  if (rows - df >= kLeastResidualDf) return;
  while (rows - df < std::max(kLeastResidualDf, kLeastResidualShare * rows)) {
    const double larger = lambda * kResidualStep;
    Evidence evidence = fits.evidence(larger, smooth.evidence.correlation);
    evidence.freedom = smooth.evidence.freedom;
    const double bound = smooth.score + kFreeMargin;
    if (!(larger > lambda && score_below(bound, fits, evidence) < bound)) break;
    lambda = larger;
    df = fits.size(lambda).df;
  }
  if (rows - df < kLeastResidualDf) return;
  smooth.placement.lambda = lambda;
  smooth.df = df;
}

// A shape adds to the misfit, and saves the cost of the degrees of freedom that it takes away.
void Contest::charge_for_shape(Candidate& candidate) const {
  Problem problem = request_.problem;
  problem.penalty.lambda = candidate.placement.lambda;
  const Fit shaped = fit_on_knots(problem, candidate.placement.tau);
  problem.shape.clear();
  const Fit free = fit_on_knots(problem, candidate.placement.tau);
  candidate.score = kInfinity;
  if (shaped.coef.empty() || free.coef.empty()) return;
  Evidence& evidence = candidate.evidence;
  evidence.objective +=
      (shaped.solution.objective - free.solution.objective) / long_run(evidence.correlation);
  evidence.occam *= shaped.df / free.df;
  evidence.unpenalised *= shaped.df / free.df;
  candidate.score = score_(evidence);
}

Candidate Contest::judge(Placement placement, double margin, Correlations correlations) const {
  anchor_outer_corners(request_, spacing_.gap(), placement.tau);
  Freedom freedom{0, 0, margin};
  int before = -1;
  for (const int knot : free_knots(placement.tau, request_.degree(), request_.fixed)) {
    const int gap = request_.sites().below(placement.tau[knot]);
    ++freedom.knots;
    freedom.places += gap == before ? 0 : 1;
    before = gap;
  }
  if (request_.degree() == 0)
    freedom.margin += freedom.knots * score_.step_margin(request_.sample().size());
  placement.lambda = request_.problem.penalty.lambda;
  return best_of(std::move(placement), freedom, correlations);
}

Candidate Contest::bare(double margin, Correlations correlations) const {
  Placement placement = placement_on(request_, {});
  placement.status = Status::kNoBetterMove;
  return judge(std::move(placement), margin, correlations);
}

Candidate Contest::saturated(Correlations correlations) const {
  const Sample& sample = request_.sample();
  const Control& control = request_.control;
  if (request_.degree() > 1 || !request_.fixed.empty() || control.keeps_apart() ||
      sample.size() > std::min(kSmoothKnots, control.max_knots) ||
      sample.observations() < kLeastSaturatedRows * sample.size())
    return {};
  Placement placement = placement_on(request_, through_all(request_));
  placement.status = Status::kNoBetterMove;
  // No place was searched for, so only the coefficients are paid for.
  return best_of(std::move(placement), {0, 0, kFreeMargin}, correlations);
}

Candidate Contest::smooth_on(Placement placement, double margin, Correlations correlations) const {
  placement.status = Status::kSmoothWins;
  const Freedom freedom = freedom_of(placement.breaks, margin);
  return best_of(std::move(placement), freedom, correlations);
}

Candidate Contest::roughly_smooth(Placement placement, double correlation) const {
  placement.status = Status::kSmoothWins;
  const Freedom freedom = freedom_of(placement.breaks, 0);
  return best_of(std::move(placement), freedom, {correlation}, true);
}

Candidate Contest::again(const Candidate& candidate, Correlations correlations) const {
  Placement placement = candidate.placement;
  placement.lambda = request_.problem.penalty.lambda;
  return best_of(std::move(placement), candidate.evidence.freedom, correlations);
}

Placement Contest::even_knots(int count, const Vector& breaks) const {
  const int degree = request_.degree();
  const Sites sites = request_.sites();
  // A cycle gets as many coefficients as an open curve would have, with a knot at its seam.
  const bool wraps = request_.problem.wraps;
  if (wraps) count = std::min(count + degree, sites.size - 1);
  Vector even;
  if (wraps && count == sites.size - 1 && !request_.control.keeps_apart()) {
    even = through_all(request_);
  } else {
    even = interior_knots(merge_knots(spread_knots(sites, count), {}, spacing_, request_.lower,
                                      request_.problem.upper, degree),
                          degree);
    if (wraps) even.insert(even.begin(), request_.lower);
  }
  Placement placement = placement_on(request_, lay_beside(even, breaks));
  placement.breaks = breaks;
  return placement;
}

double Contest::least_noise() const {
  return kLeastPriceOverRounding * kRoundingShare * request_.sample().total_squares() + 1e-300;
}

int Contest::rival_knots(int free) const {
  return std::min({std::max(kSmoothKnotsPerFree * free, kSmoothKnots), request_.sample().size() - 2,
                   request_.control.max_knots});
}

Candidate Contest::smooth(int free, Correlations correlations, const Vector& breaks) const {
  int count = std::min(rival_knots(free), request_.control.max_knots - length(breaks));
  if (count < 0) return {};
  Candidate best = smooth_on(even_knots(count, breaks), 0, correlations);
  while (best.score == kInfinity && count > 0) {
    count /= 2;
    best = smooth_on(even_knots(count, breaks), 0, correlations);
  }
  // Fewer knots than degrees of freedom smooth more sharply than the penalty, as suits a curve that
  // is very smooth and has little noise.
  const Correlations found{best.evidence.correlation};
  double lowest = best.score + kFewKnotsMargin;
  for (int few = static_cast<int>(best.bends()); few > 0 && few < count;
       few -= few / kFewerKnotsPart + 1) {
    Candidate other = smooth_on(even_knots(few, breaks), kFewKnotsMargin, found);
    if (other.score > lowest + kHopelessLead) break;
    lowest = std::min(lowest, other.score);
    if (other.score < best.score) best = std::move(other);
  }
  if (best.bends() > kNearlyLine) return best;
  Candidate none = smooth_on(even_knots(0, breaks), 0, found);
  return none.score < best.score + kAnyKnotsMargin ? none : best;
}

void Contest::thin(Candidate& smooth) const {
  Problem problem = request_.problem;
  problem.penalty.lambda = smooth.placement.lambda;
  problem.precise = false;
  Solver solver(problem);
  Solution solution;
  if (!solver.solve(smooth.placement.tau, nullptr, solution)) return;
  const double variance = score_.variance(solution.objective, problem.penalty.order);
  const double goal =
      solution.objective + kThinningSlack * long_run(smooth.evidence.correlation) * variance;
  const int most = count_interior(smooth.placement.tau, request_.degree()) -
                   length(smooth.placement.breaks) - (problem.wraps ? problem.order() : 0);
  for (int count = static_cast<int>(std::max(smooth.bends(), 0.0)); count < most;
       count += count / kMoreKnotsPart + 1) {
    Vector tau = even_knots(count, smooth.placement.breaks).tau;
    if (solver.solve(tau, nullptr, solution) && solution.objective <= goal) {
      smooth.placement.tau = std::move(tau);
      return;
    }
  }
}

}  // namespace knotwise
