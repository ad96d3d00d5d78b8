#include "search/priced.h"

#include <algorithm>
#include <cmath>

#include "search/steps.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// Why the rounds at the prices `tried` ended, with `price` next. A price that has come round again
// would only repeat states that the criterion cannot tell apart.
Status pricing_status(const KnotSearch& search, const Vector& tried, double price) {
  const auto is_next = [&](double earlier) { return is_same_price(price, earlier); };
  if (std::none_of(tried.begin(), tried.end(), is_next)) return Status::kMaxRounds;
  return search.ran_out() ? Status::kMaxSweeps : Status::kNoBetterMove;
}

// A penalty holds the ends by itself.
double end_variance(const Request& request, const PricedFit& fit) {
  return request.problem.penalty.lambda == 0 ? fit.variance : 0;
}

// Where the data go against the shape, its misfit raises the price of a knot. A coarse fit shows by
// how much, so that the many knots that would only be removed again are never solved for under it.
Vector knots_worth_constraining(const Request& request, Dispersion dispersion, double dearness,
                                const PricedFit& free) {
  if (request.problem.wraps || length(free.placed) <= 2 * kCoarseKnots) return free.placed;
  Vector few(kCoarseKnots);
  for (int i = 0; i < kCoarseKnots; ++i)
    few[i] = free.placed[(2 * i + 1) * free.placed.size() / (2 * few.size())];
  const Request simple = request.untangled();
  CurveSearch shaped(request);
  CurveSearch plain(simple);
  if (!shaped.start(few) || !plain.start(few)) return free.placed;
  const double misfit = shaped.solution().objective - plain.solution().objective;
  if (misfit < kContraryShare * plain.solution().objective) return free.placed;
  dispersion.least = free.variance + misfit / request.sample().observations();
  return search_at_price(simple, dispersion, dearness, &free.placed).placed;
}

}  // namespace

int most_priced_knots(const Request& request) {
  return std::min(request.control.max_knots + 1, (request.room() + 1) / 2);
}

void prune(KnotSearch& search, double price, int most) {
  for (const double share : kPruningShares) search.thin(share * price);
  const int bearable = static_cast<int>((1 + kSurplusShare) * most) + 2;
  while (search.count() > bearable && price < 1e300) {
    search.thin(price, most);
    price *= 2;
  }
}

Status after_polish(Status searched, Status polished) {
  return polished == Status::kMaxIter && searched != Status::kMaxKnots ? polished : searched;
}

bool is_same_price(double price, double earlier) {
  return std::abs(price - earlier) < kSamePrice * earlier;
}

PricedFit search_at_price(const Request& request, const Dispersion& dispersion, double dearness,
                          const Vector* start) {
  if (request.degree() == 0) return steps_at_price(request, dispersion, dearness, start);
  CurveSearch curve(request);
  KnotSearch& search = curve.knots();
  const Score score(request.control, request.sample().observations(), dispersion);
  const auto parameters = [&](double per_knot) {
    return request.problem.order() + length(request.fixed) + per_knot * search.count();
  };
  const auto price_at = [&](double variance, double used) {
    return std::max(dearness * score.knot_cost(used) * variance,
                    kLeastPriceOverRounding * curve.resolution());
  };
  const int most = most_priced_knots(request);
  PricedFit fit;
  Path& path = fit.placement.path;
  fit.variance = std::max(curve.variance(), dispersion.floor());
  fit.price = price_at(fit.variance, request.problem.order() + length(request.fixed));
  const double seed_price =
      std::clamp(kLeastSeedCost * fit.variance, kSeedShare * fit.price, fit.price);
  double minded = end_variance(request, fit);
  curve.mind_the_ends(minded);
  const bool started = start != nullptr
                           ? curve.start(*start)
                           : curve.start_from_seeds(seed_price, kSeedsPerKnot * most + kSpareSeeds);
  fit.placement.tau = search.tau();
  fit.solution.outcome = Outcome::kSingular;
  fit.placement.status = Status::kNoFitAtStart;
  if (!started) return fit;

  const auto reprice = [&] {
    const double objective = search.objective();
    path.add(search.count(), objective);
    if (objective == kInfinity) return;
    fit.variance = score.variance(curve.solution().objective, parameters(kKnotDf));
    fit.price = price_at(fit.variance, parameters(2));
  };
  if (start != nullptr) {
    reprice();
  } else {
    path.add(search.count(), search.objective());
  }
  prune(search, fit.price, most);
  Vector tried;
  const auto settle_with_price = [&] {
    do {
      tried.push_back(fit.price);
      search.settle(fit.price, most);
      if (search.count() > most) search.resize(most);
      reprice();
      // Differences overstate the noise where the signal changes from one site to the next.
      if (kOverstated * end_variance(request, fit) < minded) {
        minded = end_variance(request, fit);
        curve.mind_the_ends(minded);
        search.start(Vector(search.tau()));
      }
    } while (length(tried) < kMostPricings && !is_same_price(fit.price, tried.back()));
  };
  settle_with_price();
  if (search.split_groups(fit.price)) settle_with_price();
  const bool capped = search.count() > request.control.max_knots;
  if (capped) search.resize(request.control.max_knots);
  fit.placement.status = capped ? Status::kMaxKnots : pricing_status(search, tried, fit.price);
  fit.placement.tau = search.tau();
  fit.placed = curve.placed();
  const double objective = search.objective();
  if (objective == kInfinity) return fit;
  fit.solution = curve.solution();
  if (!capped && search.count() >= most && most < request.room() && search.wants_more(fit.price)) {
    fit.placement.status = Status::kHalfTheSites;
  }
  return fit;
}

bool is_exact(const PricedFit& fit, const Sample& sample) {
  return fit.solution.objective <= kExactShare * sample.total_squares();
}

PricedFit finish_search(const Request& request, const Dispersion& dispersion, double dearness,
                        PricedFit found) {
  if (request.degree() == 0)
    return request.is_entangled() ? steps_at_price(request, dispersion, dearness, nullptr) : found;
  if (request.is_entangled()) {
    const Vector start =
        entangled_start(request, knots_worth_constraining(request, dispersion, dearness, found));
    found = search_at_price(request, dispersion, dearness, &start);
  }
  Placement& placement = found.placement;
  placement.lambda = request.problem.penalty.lambda;
  if (!found.is_solved()) return found;
  const Status status = placement.status;
  const int placed = length(found.placed);
  const double negligible = is_exact(found, request.sample()) && placed < kMostExactKnots
                                ? 0
                                : kPolishShare * found.price * std::sqrt(placed + 1);
  optimize_placement(request, placement, negligible, Stride::kCautious,
                     end_variance(request, found));
  placement.status = after_polish(status, placement.status);
  return found;
}

}  // namespace knotwise
