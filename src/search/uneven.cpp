#include "search/uneven.h"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

#include "select/constants.h"
#include "solve/fit.h"

namespace knotwise {
namespace {

double value_at(const Vector& tau, int degree, const Vector& coef, double x) {
  const int span = find_span(tau, degree, x);
  return dot(basis_values(tau, degree, span, x, 0).data(), &coef[span], degree + 1);
}

// A core runs on for half its mean gap, but at most half of one in so many parts of its range: a
// steep curve would carry on into a spike. A broken line has its corner at the site.
constexpr int kCoreMarginParts = 100;

// The lead that a curve in the ranks of these sites needs. It is endless if they are about even.
double margin_for_ranks(const Sites& sites) {
  const double first = sites.x[0];
  const double last = sites.x[sites.size - 1];
  const double middle = sites.x[(sites.size - 1) / 2] / 2 + sites.x[sites.size / 2] / 2;
  const double nearer = std::min(middle - first, last - middle);
  if (nearer < kUnevenShare * (last - first)) return 0;
  const bool may_try = sites.size <= kMostDoses && nearer < kUnevenDoses * (last - first);
  return may_try ? kFreeMargin : kInfinity;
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

struct Follower {
  Placement placement;
  double df = 0;
  double miss = kInfinity;
};

// With `copies` knots at each of `places` that are even in the ranks, at the lambda that comes
// nearest to the guide. Two fewer places than sites are the inner sites.
Follower follow(const Request& request, const Vector& guide, int places, int copies) {
  const Sample& sample = request.sample();
  Vector knots;
  for (int place = 1; place <= places; ++place) {
    const std::int64_t rank = std::int64_t{place} * (sample.size() - 1);
    // A corner between two sites could be a spike.
    const auto rest = static_cast<double>(copies > 1 ? 0 : rank % (places + 1));
    const double* x = sample.x() + rank / (places + 1);
    knots.insert(knots.end(), copies, x[0] + (x[1] - x[0]) * rest / (places + 1));
  }
  Placement placement;
  placement.tau = clamped_knots(knots, request.lower, request.problem.upper, request.degree());
  placement.status = Status::kSmoothWins;
  const auto miss = [&](const Vector& coef) { return miss_of(sample, guide, placement.tau, coef); };
  CurveFits fits(request.problem, placement.tau);
  // With a corner at every site, the penalty has only to straighten the pieces. It is firm enough
  // for the longest, and mild enough for the shortest, halfway between their two balances.
  const double range = sample.x()[sample.size() - 1] - sample.x()[0];
  const double longest = kBridgePenalty * sample.total_weight() *
                         std::pow(range, 2 * request.problem.penalty.order - 1);
  placement.lambda = copies == 1 ? fits.nearest_lambda(miss)
                                 : std::sqrt(longest) * std::sqrt(fits.scan().balance[0]);
  Problem problem = request.problem;
  problem.penalty.lambda = placement.lambda;
  const Fit fit = fit_on_knots(problem, placement.tau);
  return {placement, fit.df, fit.coef.empty() ? kInfinity : miss(fit.coef)};
}

// Of the followers that miss the guide by little more than lines between all sites do, the one with
// the least error to expect. It is smooth, on at least the `fewest` knots, or else a broken line.
Follower best_follower(const Request& request, const Vector& guide, double variance, int fewest) {
  const int inner = request.sample().size() - 2;
  Follower best = follow(request, guide, inner, request.degree());
  const double most_miss = best.miss + kFollowingSlack * request.sample().total_squares();
  const double rows = request.sample().observations();
  const auto finds = [&](int least, int copies) {
    double least_error = kInfinity;
    for (int places = least; places <= inner; ++places) {
      Follower other = follow(request, guide, places, copies);
      // The last degrees of freedom are the dearest, as they leave the noise unknown.
      const double left = std::max(rows - other.df, kLeastResidualDf);
      const double error = (other.miss + variance * other.df) * rows / left;
      if (!(other.miss <= most_miss && error < least_error)) continue;
      least_error = error;
      best = std::move(other);
    }
    return least_error < kInfinity;
  };
  if (!finds(fewest, 1)) finds(1, request.degree());
  return best;
}

// A penalty that adds next to nothing to the objective of a curve that had none.
double harmless_lambda(const Request& request, const Vector& tau) {
  CurveFits fits(request.problem, tau);
  const double plain = fits.evidence(0, 0).objective;
  const double harmless = kHarmlessShare * plain / request.sample().observations() +
                          kExactShare * request.sample().total_squares();
  double lambda = kBridgePenalty * fits.scan().balance[0];
  for (int step = 0; step < kBridgeDecades && fits.evidence(lambda, 0).objective > plain + harmless;
       ++step)
    lambda /= 10;
  return lambda;
}

// Corners at the edge of the core and at the far sites. On a span as wide as the gap, a penalty
// would be lost in the rounding of a site's weight, so each far site gets a span so short that the
// two weigh the same.
Vector bridge_knots(const Request& whole, const Request& core, double lambda) {
  const Sample& sample = whole.sample();
  const double* x = sample.x();
  Vector knots;
  if (core.lower > whole.lower) knots.insert(knots.end(), whole.degree(), core.lower);
  if (core.problem.upper < whole.problem.upper)
    knots.insert(knots.end(), whole.degree(), core.problem.upper);
  const auto enclose = [&](int site) {
    const double power = 1.0 / (2 * whole.problem.penalty.order - 1);
    const double reach = std::pow(lambda / sample.weight(site), power);
    const double left = site > 0 ? x[site - 1] : whole.lower;
    const double right = site + 1 < sample.size() ? x[site + 1] : whole.problem.upper;
    if (left < x[site] && x[site] < right) knots.insert(knots.end(), whole.degree(), x[site]);
    for (const double room : {left - x[site], right - x[site]}) {
      const double knot = x[site] + std::copysign(std::min(reach, std::abs(room) / 3), room);
      if (knot != x[site]) knots.push_back(knot);
    }
  };
  const int first = whole.sites().below(core.sample().x()[0]);
  for (int site = 0; site < first; ++site) enclose(site);
  for (int site = first + core.sample().size(); site < sample.size(); ++site) enclose(site);
  return knots;
}

}  // namespace

std::optional<SiteView> core_of(const Request& request, double gap) {
  const Sites sites = request.sites();
  std::optional<SiteView> core;
  for (int left = 0; left <= kMostFarSites; ++left) {
    for (int right = 0; left + right <= kMostFarSites; ++right) {
      const int size = sites.size - left - right;
      if (left + right == 0 || size <= request.problem.order() || (core && core->size <= size))
        continue;
      const double* x = sites.x + left;
      const double far = gap * (x[size - 1] - x[0]);
      if ((left == 0 || x[0] - x[-1] > far) && (right == 0 || x[size] - x[size - 1] > far))
        core = SiteView{left, size};
    }
  }
  return core;
}

CoreRequest::CoreRequest(const Request& whole, const SiteView& core) : ViewedRequest(whole, core) {
  const double* x = sample.x();
  const double range = whole.degree() > 1 ? x[core.size - 1] - x[0] : 0;
  const double margin = range / std::max(core.size, kCoreMarginParts) / 2;
  if (core.first > 0) request.lower = x[0] - margin;
  if (core.first + core.size < whole.sample().size())
    request.problem.upper = x[core.size - 1] + margin;
}

bool is_within_limit(const Request& request, const Placement& placement) {
  return count_interior(placement.tau, request.degree()) <= request.control.max_knots;
}

bool turns_beyond(const SiteView& core, const Request& whole, const Placement& placement) {
  Problem problem = whole.problem;
  problem.penalty.lambda = placement.lambda;
  const Vector coef = fit_on_knots(problem, placement.tau).coef;
  if (coef.empty()) return true;
  const Sample& sample = whole.sample();
  const double slack = kFreeExcursion * Range(sample.y(), sample.size()).width();
  const auto turns_after = [&](int site) {
    const double* x = sample.x() + site;
    double values[kProbes + 1];
    for (int step = 0; step <= kProbes; ++step)
      values[step] =
          value_at(placement.tau, whole.degree(), coef, x[0] + (x[1] - x[0]) * step / kProbes);
    return Range(values, kProbes + 1).width() > std::abs(values[kProbes] - values[0]) + slack;
  };
  for (int site = 0; site + 1 < sample.size(); ++site) {
    if ((site < core.first || site + 1 >= core.first + core.size) && turns_after(site)) return true;
  }
  return false;
}

Candidate bridge(const Contest& whole, const Request& core, Candidate chosen) {
  if (chosen.score == kInfinity) return chosen;
  const Request& request = whole.request();
  Placement& placement = chosen.placement;
  const Vector inner = interior_knots(placement.tau, request.degree());
  chosen.evidence.objective += request.sample().scatter() - core.sample().scatter();
  chosen.evidence.unpenalised += request.sample().size() - core.sample().size();
  chosen.score = kInfinity;
  Problem problem = request.problem;
  double& lambda = problem.penalty.lambda;
  // Pieces of degree 1 are straight without a penalty.
  const bool is_held = placement.lambda > 0 || request.degree() == 1;
  lambda = is_held ? placement.lambda : harmless_lambda(core, placement.tau);
  // The fainter the penalty, the shorter the gap that it can bridge in working precision.
  for (int attempt = 0; attempt < kBridgeDecades; ++attempt) {
    placement.lambda = lambda;
    Vector knots = placement.laid = bridge_knots(request, core, lambda);
    knots.insert(knots.end(), inner.begin(), inner.end());
    std::sort(knots.begin(), knots.end());
    placement.tau = clamped_knots(knots, request.lower, problem.upper, request.degree());
    if (!fit_on_knots(problem, placement.tau).coef.empty()) {
      chosen.score = whole.score()(chosen.evidence);
      break;
    }
    if (lambda == 0) break;
    lambda *= 10;
  }
  return chosen;
}

bool join_sites(const Request& request, Candidate& best) {
  const Sample& sample = request.sample();
  if (request.degree() * sample.size() > request.control.max_knots) return false;
  const Follower joined = follow(request, {sample.y(), sample.y() + sample.size()},
                                 sample.size() - 2, request.degree());
  if (joined.miss < kInfinity) best.placement = joined.placement;
  return joined.miss < kInfinity;
}

bool follow_ranks(const Contest& contest, const Dispersion& dispersion, Candidate& best) {
  const Request& request = contest.request();
  const Sample& sample = request.sample();
  if (request.degree() < 2 || sample.size() < request.problem.order()) return false;
  const double margin = margin_for_ranks(request.sites());
  if (margin == kInfinity) return false;
  Vector ranks(sample.size());
  std::iota(ranks.begin(), ranks.end(), 0.0);
  ViewedRequest ranked(request.untangled(), SiteView{0, sample.size(), ranks.data()});
  ranked.request.lower = 0;
  ranked.request.problem.upper = ranks.back();
  ranked.request.control.min_gap = -1;
  const Contest in_ranks(ranked.request, dispersion);
  const int count = std::min(sample.size() - 2, kSmoothKnots);
  const Candidate found =
      in_ranks.smooth_on(in_ranks.even_knots(count), 0, {best.evidence.correlation});
  if (!(found.score + margin < best.score)) return false;
  // With a knot at each site, a curve would follow the outliers once they count again.
  if (sample.size() > kMostDoses || dispersion.muted > 0) return true;

  const Vector& tau = found.placement.tau;
  const Vector coef =
      CurveFits(ranked.request.problem, tau).coefficients(found.placement.lambda, 0);
  if (coef.empty()) return true;
  Vector guide = ranks;
  for (double& value : guide) value = value_at(tau, request.degree(), coef, value);
  const double variance =
      in_ranks.score().variance(found.evidence.objective, found.evidence.unpenalised);
  // Over the widest gaps of a very uneven design, only a knot at every site prevents a rebound.
  const int fewest = margin > 0 ? 1 : sample.size() - 2;
  const Follower chosen = best_follower(request, guide, variance, fewest);
  // A guide that only a line comes near is no help.
  if (chosen.miss < kInfinity && is_within_limit(request, chosen.placement) &&
      chosen.df > kLeastFollowerDf)
    best = {chosen.placement, found.evidence, found.score};
  return true;
}

}  // namespace knotwise
