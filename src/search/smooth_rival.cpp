#include "search/smooth_rival.h"

#include <algorithm>
#include <cmath>

#include "search/seed.h"
#include "select/lambda.h"
#include "select/noise.h"
#include "solve/fit.h"

namespace knotwise {
namespace {

constexpr double kKnotsPerDf = 1.5;
constexpr int kMostKnots = 200;
// Noise helps to place a knot the more evenly the curvature is spread. This is the most degrees of
// freedom that it costs, fitted like kDfPerDoubtfulKnot.
constexpr double kDfPerLooseKnot = 3;

Vector even_knots(const Request& request, int count) {
  return merge_knots(quantile_knots(request.sites(), request.degree(), count), {},
                     Spacing(request.sites(), request.control), request.lower,
                     request.problem.upper, request.degree());
}

int plenty_of_knots(const Request& request, int placed) {
  const int room = std::max(request.room() / 2, std::min(request.room(), 10));
  return std::min({std::max(3 * placed, 35), room, request.control.max_knots, kMostKnots});
}

double swing_of(const Request& request, const Solution& solution) {
  if (request.control.min_gap >= 0) return 0;
  return SwingGuard(request.sample(), rough_variance(request.sample())).cost(solution);
}

// The squared mean over the mean square of the size of the penalised derivative, across the spans:
// 1 if it is the same everywhere, near 0 if it sits in one place.
double evenness(const Solution& solution, int deriv) {
  double sum = 0;
  double squares = 0;
  for (int span = 0; span < solution.n_spans(); ++span) {
    const double slope = Frame(solution.from(span), solution.to(span)).slope();
    const double size = std::abs(solution.piece(span)[deriv]) * std::pow(slope, deriv);
    sum += size;
    squares += square(size);
  }
  return squares > 0 ? square(sum) / (squares * solution.n_spans()) : 1;
}

}  // namespace

double rival_lambda(const Request& request, int placed, double dispersion) {
  const Vector tau = even_knots(request, plenty_of_knots(request, placed));
  Problem problem = request.untangled().problem;
  problem.penalty.lambda = choose_lambda(request.problem, tau, {kDfInflation, dispersion, 3});
  // Cross-validation sees only the sites, so it does not mind a swing across a gap.
  const double variance = rough_variance(request.sample());
  for (int raises = 0; raises < 30; ++raises, problem.penalty.lambda *= 4) {
    Solution solution;
    if (!Solver(problem).solve(tau, nullptr, solution) || swing_of(request, solution) <= variance)
      break;
  }
  return problem.penalty.lambda;
}

Vector rival_knots(const Request& request, const Incumbent& incumbent, double dispersion) {
  Problem problem = request.problem;
  problem.penalty.lambda = rival_lambda(request, incumbent.placed, dispersion);
  const int plenty = plenty_of_knots(request, incumbent.placed);
  Vector tau = even_knots(request, plenty);
  const Fit rival = fit_on_knots(problem, tau);
  if (rival.solution.outcome != Outcome::kSolved) return {};

  const double search_df =
      kDfPerLooseKnot * evenness(rival.solution, problem.penalty.order) * incumbent.placed +
      kDfPerDoubtfulKnot * incumbent.doubt + (incumbent.placed > 0 ? 1 : 0);
  const double df = problem.order() + search_df - incumbent.active;
  const double gain = (incumbent.rss - rival.rss) / incumbent.variance + 2 * (df - rival.df);
  if (!(gain > 0)) return {};

  // The rival too must show that it needs knots, the more so where none was worth placing.
  const bool polynomial = rival.df < problem.order() || (incumbent.placed == 0 && gain < 4);
  const int enough = polynomial ? 0 : static_cast<int>(kKnotsPerDf * rival.df);
  if (enough >= plenty) return tau;
  Vector fewer = even_knots(request, enough);
  // A shape or a gap in the data can need knots that add no degree of freedom.
  const Fit sparing = fit_on_knots(problem, fewer);
  if (sparing.solution.outcome != Outcome::kSolved) return tau;
  const double loss =
      swing_of(request, sparing.solution) + (problem.shape.empty() ? 0 : sparing.rss - rival.rss);
  if (loss > 4 * incumbent.variance) return tau;
  return fewer;
}

}  // namespace knotwise
