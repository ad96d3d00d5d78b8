#include "search/uneven.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "select/constants.h"
#include "solve/fit.h"

namespace knotwise {
namespace {

double value_at(const Vector& tau, int degree, const Vector& coef, double x) {
  const int span = find_span(tau, degree, x);
  return dot(basis_values(tau, degree, span, x, 0).data(), &coef[span], degree + 1);
}

bool is_uneven(const Sites& sites) {
  const double first = sites.x[0];
  const double last = sites.x[sites.size - 1];
  const double middle = sites.x[(sites.size - 1) / 2] / 2 + sites.x[sites.size / 2] / 2;
  return std::min(middle - first, last - middle) < kUnevenShare * (last - first);
}

// The weighted squares by which a curve misses the `guide` at the sites, and the straight lines
// between those at their middles.
double miss_of(const Sample& sample, const Vector& guide, const Vector& tau, const Vector& coef) {
  const double* x = sample.x();
  double sum = 0;
  for (int half = 0; half < 2 * sample.size() - 1; ++half) {
    const int left = half / 2;
    const int right = half - left;
    const double value = value_at(tau, sample.degree(), coef, x[left] / 2 + x[right] / 2);
    sum += (sample.weight(left) + sample.weight(right)) / 4 *
           square(value - (guide[left] + guide[right]) / 2);
  }
  return sum;
}

// With `copies` knots at each inner site, at the lambda that comes nearest to the guide.
std::pair<Placement, double> follow(const Request& request, const Vector& guide, int copies) {
  const Sample& sample = request.sample();
  Vector knots;
  for (int site = 1; site + 1 < sample.size(); ++site)
    knots.insert(knots.end(), copies, sample.x()[site]);
  Placement placement;
  placement.tau = clamped_knots(knots, request.lower, request.problem.upper, request.degree());
  placement.status = Status::kSmoothWins;
  const auto miss = [&](const Vector& coef) { return miss_of(sample, guide, placement.tau, coef); };
  CurveFits fits(request.problem, placement.tau);
  // Corners leave the penalty nothing to do but straighten the pieces, the longest included.
  const double range = sample.x()[sample.size() - 1] - sample.x()[0];
  const double firm = kBridgePenalty * sample.total_weight() * std::pow(range, 2 * request.problem.penalty.order - 1);
  Problem problem = request.problem;
  problem.penalty.lambda = placement.lambda = copies == 1 ? fits.nearest_lambda(miss) : std::sqrt(firm) * std::sqrt(fits.scan().balance[0]);
  const Fit fit = fit_on_knots(problem, placement.tau);
  return {placement, fit.coef.empty() ? kInfinity : miss(fit.coef)};
}

}  // namespace

std::optional<SiteView> core_of(const Request& request) {
  const Sites sites = request.sites();
  std::optional<SiteView> core;
  for (int left = 0; left <= kMostFarSites; ++left) {
    for (int right = 0; left + right <= kMostFarSites; ++right) {
      const int size = sites.size - left - right;
      if (left + right == 0 || size <= request.problem.order() || (core && core->size <= size))
        continue;
      const double* x = sites.x + left;
      const double far = kFarGap * (x[size - 1] - x[0]);
      if ((left == 0 || x[0] - x[-1] > far) && (right == 0 || x[size] - x[size - 1] > far))
        core = SiteView{left, size};
    }
  }
  return core;
}

CoreRequest::CoreRequest(const Request& whole, const SiteView& core) : ViewedRequest(whole, core) {
  const double* x = sample.x();
  const double margin = (x[core.size - 1] - x[0]) / core.size / 2;
  if (core.first > 0) request.lower = x[0] - margin;
  if (core.first + core.size < whole.sample().size())
    request.problem.upper = x[core.size - 1] + margin;
}

// On a span as wide as the gap, the penalty would be lost in the rounding of a site's weight. So
// each far site lies in a span of its own, so short that the two weigh the same.
Candidate bridge(const Contest& whole, const Request& core, Candidate chosen) {
  if (chosen.score == kInfinity) return chosen;
  const Request& request = whole.request();
  const Sample& sample = request.sample();
  const int degree = request.degree();
  Placement& placement = chosen.placement;
  if (placement.lambda == 0)
    placement.lambda = kBridgePenalty * CurveFits(core.problem, placement.tau).scan().balance[0];
  Vector knots;
  if (core.lower > request.lower) knots.insert(knots.end(), degree, core.lower);
  if (core.problem.upper < request.problem.upper) knots.insert(knots.end(), degree, core.problem.upper);
  const double* x = sample.x();
  const int first = request.sites().below(core.sample().x()[0]);
  for (int site = 0; site < sample.size(); ++site) {
    if (site == first) site += core.sample().size();
    if (site == sample.size()) break;
    const double power = 1.0 / (2 * request.problem.penalty.order - 1);
    const double reach = std::pow(placement.lambda / sample.weight(site), power);
    const double left = site > 0 ? x[site - 1] : request.lower;
    const double right = site + 1 < sample.size() ? x[site + 1] : request.problem.upper;
    if (left < x[site]) knots.push_back(x[site] - std::min(reach, (x[site] - left) / 3));
    if (right > x[site]) knots.push_back(x[site] + std::min(reach, (right - x[site]) / 3));
  }
  placement.laid = knots;
  for (const double knot : interior_knots(placement.tau, degree)) knots.push_back(knot);
  std::sort(knots.begin(), knots.end());
  placement.tau = clamped_knots(knots, request.lower, request.problem.upper, degree);
  chosen.evidence.objective += sample.scatter() - core.sample().scatter();
  chosen.evidence.unpenalised += sample.size() - core.sample().size();
  Problem problem = request.problem;
  problem.penalty.lambda = placement.lambda;
  const bool has_fit = !fit_on_knots(problem, placement.tau).coef.empty();
  chosen.score = has_fit ? whole.score()(chosen.evidence) : kInfinity;
  return chosen;
}

bool follow_ranks(const Contest& contest, const Dispersion& dispersion, Candidate& best) {
  const Request& request = contest.request();
  const Sample& sample = request.sample();
  if (request.degree() < 2 || sample.size() < request.problem.order() || !is_uneven(request.sites()))
    return false;
  Vector ranks(sample.size());
  std::iota(ranks.begin(), ranks.end(), 0.0);
  ViewedRequest ranked(request.untangled(), SiteView{0, sample.size(), ranks.data()});
  ranked.request.lower = 0;
  ranked.request.problem.upper = ranks.back();
  ranked.request.control.min_gap = -1;
  const Contest in_ranks(ranked.request, dispersion);
  const int count = std::min(sample.size() - 2, kSmoothKnots);
  const Candidate found = in_ranks.smooth_on(in_ranks.even_knots(count), 0, {best.evidence.correlation});
  if (!(found.score < best.score)) return false;
  if (sample.size() > kMostDoses) return true;

  const Vector& tau = found.placement.tau;
  const Vector coef = CurveFits(ranked.request.problem, tau).coefficients(found.placement.lambda, 0);
  if (coef.empty()) return true;
  Vector guide = ranks;
  for (double& value : guide) value = value_at(tau, request.degree(), coef, value);
  const auto [smooth, smooth_miss] = follow(request, guide, 1);
  const auto [broken, broken_miss] = follow(request, guide, request.degree());
  if (std::min(smooth_miss, broken_miss) == kInfinity) return true;
  const double slack = kFollowingSlack * sample.total_squares();
  best = {smooth_miss <= broken_miss + slack ? smooth : broken, found.evidence, found.score};
  return true;
}

}  // namespace knotwise
