#include "knots/automatic.h"

#include <algorithm>
#include <cmath>

#include "knots/noise.h"
#include "knots/seed.h"
#include "knots/tune.h"
#include "solve/smoothing.h"

namespace knotwise {
namespace {

struct FreeFit {
  Placement placement;
  Vector placed;
  Solution solution;  // solved unless the search found no fit
  double variance = 0;
  double price = 0;
};

class Pricing {
 public:
  Pricing(const Request& request, const Automatic& options, double resolution)
      : request_(request), dispersion_(options.dispersion), resolution_(resolution) {}

  double parameters(int count) const {
    return request_.problem.order() + length(request_.fixed) + 2.0 * count;
  }
  double variance(double objective, int count) const {
    if (dispersion_ > 0) return dispersion_;
    const double observations = request_.sample().observations();
    return objective / std::max(observations - parameters(count), observations / 4);
  }
  double price(double variance, int count) const {
    const double cost =
        knot_cost(request_.control, request_.sample().observations(), parameters(count));
    return std::max(cost * variance, 100 * resolution_);
  }

 private:
  const Request& request_;
  double dispersion_;
  double resolution_;
};

// Prunes a generous start, then lets the price and the knots adjust to each other.
FreeFit search_freely(const Request& request, const Automatic& options, const Vector* start) {
  CurveSearch curve(request);
  KnotSearch& search = curve.knots();
  const Pricing pricing(request, options, curve.resolution());
  const int most = std::min(request.control.max_knots + 1, (request.room() + 1) / 2);
  FreeFit fit;
  Path& path = fit.placement.path;
  fit.variance = options.dispersion > 0 ? options.dispersion : curve.variance();
  fit.price = pricing.price(fit.variance, 0);
  const double seed_price = std::max(tune(42, 0.5) * fit.price, std::min(tune(43, 6) * fit.variance, fit.price));
  const bool started =
      start != nullptr ? curve.start(*start) : curve.start_from_seeds(seed_price, 4 * most + 8);
  fit.placement.tau = search.tau();
  fit.solution.outcome = Outcome::kSingular;
  if (!started) return fit;

  const auto reprice = [&] {
    const double objective = search.objective();
    path.add(search.count(), objective);
    if (objective == kInfinity) return;
    fit.variance = pricing.variance(curve.solution().objective, search.count());
    fit.price = pricing.price(fit.variance, search.count());
  };
  if (start != nullptr) {
    reprice();
  } else {
    path.add(search.count(), search.objective());
  }
  for (double share = tune(44, 0.1); share <= tune(46, 0.5); share *= 2) search.thin(share * fit.price);
  for (double price = fit.price; search.count() > most + most / 4 + 2 && price < 1e300; price *= 2) {
    search.thin(price, most);
  }
  for (int round = 0; round < 12; ++round) {
    const double price = fit.price;
    search.settle(price, most);
    if (search.count() > most) search.resize(most);
    reprice();
    if (std::abs(fit.price - price) < 0.03 * price) break;
  }
  const bool capped = search.count() > request.control.max_knots;
  if (capped) search.resize(request.control.max_knots);
  fit.placement.status = capped ? Status::kMaxKnots : Status::kNoBetterMove;
  fit.placement.tau = search.tau();
  fit.placed = curve.placed();
  if (search.objective() < kInfinity) fit.solution = curve.solution();
  return fit;
}

// A penalised spline on the fewest quantile knots that do about as well as many.
struct SmoothFit {
  Vector tau;
  Smoothing smoothing;
};

SmoothFit fit_smoothly(const Request& request, const Automatic& options, int count) {
  const Spacing spacing(request.sites(), request.control);
  SmoothFit fit;
  fit.tau = merge_knots(quantile_knots(request.sites(), request.degree(), count), {}, spacing,
                        request.lower, request.problem.upper, request.degree());
  fit.smoothing = choose_lambda(request.problem, fit.tau, LambdaRule::kReml, options.dispersion);
  return fit;
}

// Both kinds of fit are judged by RSS plus a charge for their degrees of freedom.
double risk(const Smoothing& smoothing, double variance) {
  return smoothing.rss + tune(50, 2) * variance * smoothing.df;
}

void consider_smoothing(const Request& request, const Automatic& options, FreeFit& free) {
  const int placed = length(free.placed);
  const int most = std::min({std::max(3 * placed, 35), std::max(request.room() / 2, std::min(request.room(), 10)),
                             request.control.max_knots, 200});
  SmoothFit smooth = fit_smoothly(request, options, most);
  const double free_risk =
      risk({0, free.solution.objective, request.problem.order() + tune(51, 3) * placed}, free.variance);
  if (!(risk(smooth.smoothing, free.variance) < free_risk + tune(52, 4) * free.variance)) return;
  const double good_enough = risk(smooth.smoothing, free.variance) + tune(53, 1) * free.variance;
  for (int count = placed; count < most; count += count / 2 + 1) {
    const SmoothFit fewer = fit_smoothly(request, options, count);
    if (risk(fewer.smoothing, free.variance) <= good_enough + (count == 0 ? tune(54, 4) * free.variance : 0)) {
      smooth = fewer;
      break;
    }
  }
  free.placement.tau = smooth.tau;
  free.placement.lambda = smooth.smoothing.lambda;
  free.placement.status = Status::kSmoothWins;
}

Placement finish(const Request& request, const Automatic& options, FreeFit free) {
  if (request.is_entangled()) free = search_freely(request, options, &free.placed);
  Placement& placement = free.placement;
  placement.lambda = request.problem.penalty.lambda;
  if (free.solution.outcome != Outcome::kSolved) return placement;
  const Status status = placement.status;
  const bool noise_free = free.solution.objective <= 1e-9 * request.sample().total_squares();
  optimize_placement(request, placement, noise_free && length(free.placed) < 50 ? 0 : free.price * tune(55, 0.01) * std::sqrt(length(free.placed)));
  if (placement.status != Status::kMaxIter || status == Status::kMaxKnots) placement.status = status;
  free.solution.objective = std::min(free.solution.objective, placement.path.objective.back());
  if (options.may_smooth && !noise_free && status != Status::kMaxKnots) {
    consider_smoothing(request, options, free);
  }
  return placement;
}

}  // namespace

double knot_cost(const Control& control, double observations, double parameters) {
  switch (control.criterion) {
    case Criterion::kBic: return tune(56, 1.5) * std::log(observations);
    case Criterion::kAic: return 4;
    // Friedman's (1991) charge of three parameters a knot.
    case Criterion::kGcv: return 6 * std::max(observations - parameters, 1.0) / std::max(observations - 1.5 * parameters, 1.0);
    case Criterion::kGiven: break;
  }
  return control.knot_cost;
}

Placement place_automatically(const Request& request, const Automatic& options) {
  const Request simple = request.untangled();
  FreeFit free = search_freely(simple, options, options.start);
  const bool may_reweight = options.may_reweight && options.dispersion == 0 &&
                            free.solution.outcome == Outcome::kSolved &&
                            request.problem.penalty.lambda == 0;
  const Sample& sample = request.sample();
  const Vector weights = may_reweight ? equalizing_weights(sample, free.solution) : Vector();
  if (weights.empty()) return finish(request, options, std::move(free));

  // Only the choice of knots sees these weights; the fit on them has the user's own.
  const Sample evened({sample.x(), sample.y(), weights.data(), nullptr, sample.size()},
                      sample.degree(), sample.threads());
  Request reweighted = request;
  reweighted.problem.sample = &evened;
  Placement placement = finish(reweighted, options, search_freely(reweighted.untangled(), options, nullptr));
  return placement;
}

}  // namespace knotwise
