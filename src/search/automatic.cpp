#include "search/automatic.h"

#include <algorithm>
#include <cmath>

#include "search/smooth_rival.h"
#include "select/noise.h"
#include "select/strays.h"

namespace knotwise {
namespace {

// The price and the knots adjust to each other for at most so many rounds; two or three are usual.
constexpr int kMostPricings = 12;
// Prices within this share of each other keep nearly the same knots.
constexpr double kSamePrice = 0.03;
// Each set of weights for changing noise costs a whole search.
constexpr int kMostReweightings = 4;

struct FreeFit {
  Placement placement;
  Vector placed;
  Solution solution;  // solved unless the search found no fit
  double variance = 0;
  double price = 0;
  double swing = 0;  // the guard's charge
};

// A request with other weights by site, which must outlive it. Only the choice of knots sees such
// weights; the fit on those knots has the user's own.
struct Reweighted {
  Reweighted(const Request& original, const Vector& weights)
      : sample({original.sample().x(), original.sample().y(), weights.data(), nullptr,
                length(weights)},
               original.degree(), original.sample().threads()),
        request(original) {
    request.problem.sample = &sample;
  }

  Sample sample;
  Request request;
};

class Pricing {
 public:
  Pricing(const Request& request, const Automatic& options, double resolution)
      : request_(request),
        dispersion_(options.dispersion),
        least_variance_(options.least_variance),
        resolution_(resolution) {}

  double parameters(int count) const {
    return request_.problem.order() + length(request_.fixed) + 2.0 * count;
  }
  double variance(double objective, int count) const {
    if (dispersion_ > 0) return dispersion_;
    const double observations = request_.sample().observations();
    // The search has fitted some noise too: about one more degree of freedom a knot.
    const double left = std::max(observations - parameters(count) - count, observations / 4);
    return std::max(objective / left, least_variance_);
  }
  double price(double variance, int count) const {
    const double cost =
        knot_cost(request_.control, request_.sample().observations(), parameters(count));
    return std::max(cost * variance, 100 * resolution_);
  }

 private:
  const Request& request_;
  double dispersion_;
  double least_variance_;
  double resolution_;
};

bool is_same_price(double price, double earlier) {
  return std::abs(price - earlier) < kSamePrice * earlier;
}

// Why the rounds at the prices `tried` ended, with `price` next. A price that has come round again
// would only repeat states that the criterion cannot tell apart.
Status pricing_status(const KnotSearch& search, const Vector& tried, double price) {
  const auto is_next = [&](double earlier) { return is_same_price(price, earlier); };
  if (std::none_of(tried.begin(), tried.end(), is_next)) return Status::kMaxRounds;
  return search.ran_out() ? Status::kMaxSweeps : Status::kNoBetterMove;
}

// Prunes a generous start, then lets the price and the knots adjust to each other.
FreeFit search_freely(const Request& request, const Automatic& options, const Vector* start) {
  CurveSearch curve(request);
  KnotSearch& search = curve.knots();
  const Pricing pricing(request, options, curve.resolution());
  const int most = std::min(request.control.max_knots + 1, (request.room() + 1) / 2);
  FreeFit fit;
  Path& path = fit.placement.path;
  fit.variance = options.dispersion > 0 ? options.dispersion
                                        : std::max(curve.variance(), options.least_variance);
  fit.price = pricing.price(fit.variance, 0);
  const double seed_price = std::max(0.5 * fit.price, std::min(6 * fit.variance, fit.price));
  const bool started =
      start != nullptr ? curve.start(*start) : curve.start_from_seeds(seed_price, 4 * most + 8);
  fit.placement.tau = search.tau();
  fit.solution.outcome = Outcome::kSingular;
  fit.placement.status = Status::kNoFitAtStart;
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
  for (const double share : {0.1, 0.2, 0.4}) search.thin(share * fit.price);
  for (double price = fit.price; search.count() > most + most / 4 + 2 && price < 1e300;
       price *= 2) {
    search.thin(price, most);
  }
  Vector tried;
  do {
    tried.push_back(fit.price);
    search.settle(fit.price, most);
    if (search.count() > most) search.resize(most);
    reprice();
  } while (length(tried) < kMostPricings && !is_same_price(fit.price, tried.back()));
  for (const KnotSearch::Note& note : search.state().notes) {
    if (note.removal_cost > 0) fit.placement.doubt += std::min(fit.price / note.removal_cost, 1.0);
  }
  const bool capped = search.count() > request.control.max_knots;
  if (capped) search.resize(request.control.max_knots);
  fit.placement.status = capped ? Status::kMaxKnots : pricing_status(search, tried, fit.price);
  fit.placement.tau = search.tau();
  fit.placed = curve.placed();
  const double objective = search.objective();
  if (objective == kInfinity) return fit;
  fit.solution = curve.solution();
  fit.swing = objective - fit.solution.objective;
  if (!capped && search.count() >= most && most < request.room() && search.wants_more(fit.price)) {
    fit.placement.status = Status::kHalfTheSites;
  }
  return fit;
}

// Where the data go against the shape, its misfit raises the price of a knot. A coarse fit shows by
// how much, so that the many knots that would only be removed again are never solved for under it.
Vector knots_worth_constraining(const Request& request, Automatic options, const FreeFit& free) {
  constexpr int kCoarse = 40;
  if (length(free.placed) <= 2 * kCoarse || options.dispersion > 0) return free.placed;
  Vector few;
  for (int i = 0; i < kCoarse; ++i)
    few.push_back(free.placed[(2 * i + 1) * free.placed.size() / (2 * kCoarse)]);
  const Request simple = request.untangled();
  CurveSearch shaped(request);
  CurveSearch plain(simple);
  if (!shaped.start(few) || !plain.start(few)) return free.placed;
  const double misfit = shaped.solution().objective - plain.solution().objective;
  options.dispersion = free.variance + misfit / request.sample().observations();
  if (misfit < plain.solution().objective / 2) return free.placed;
  return search_freely(simple, options, &free.placed).placed;
}

// Brings in the shape and the discrete penalty, polishes the knots and lets the rival compete.
Placement finish(const Request& request, const Automatic& options, FreeFit free) {
  if (request.is_entangled()) {
    const Vector start = knots_worth_constraining(request, options, free);
    free = search_freely(request, options, &start);
  }
  Placement& placement = free.placement;
  placement.lambda = request.problem.penalty.lambda;
  if (free.solution.outcome != Outcome::kSolved) return placement;
  const Status status = placement.status;
  const int placed = length(free.placed);
  const bool noise_free =
      free.solution.objective + free.swing <= 1e-9 * request.sample().total_squares();
  const double negligible =
      noise_free && placed < 50 ? 0 : free.price * std::sqrt(placed + 1) / 100;
  optimize_placement(request, placement, negligible);
  if (placement.status != Status::kMaxIter || status == Status::kMaxKnots)
    placement.status = status;
  if (!options.may_smooth || request.degree() == 1 || noise_free || status == Status::kMaxKnots)
    return placement;

  const double rss =
      std::min(free.solution.objective, placement.path.objective.back()) + free.swing;
  const Vector rival = rival_knots(request,
                                   {rss, placed, placement.doubt, length(free.solution.active),
                                    std::max(free.variance, 1e-12 * rss)},
                                   options.dispersion);
  if (!rival.empty()) {
    placement.tau = rival;
    placement.doubt = 0;
    placement.status = Status::kSmoothWins;
  }
  return placement;
}

Placement choose(const Request& request, const Automatic& options) {
  FreeFit free = search_freely(request.untangled(), options, nullptr);
  const bool may_reweight = options.dispersion == 0 && free.solution.outcome == Outcome::kSolved &&
                            request.problem.penalty.lambda == 0;
  const Sample& sample = request.sample();
  Vector weights = may_reweight ? equalizing_weights(sample, free.solution) : Vector();
  if (weights.empty()) return finish(request, options, std::move(free));

  // A fit that has chased the noise hides some of it, so the weights are taken again until the
  // knots stop falling.
  for (int round = 1;; ++round) {
    const Reweighted evened(request, weights);
    const Request& reweighted = evened.request;
    const int before = length(free.placed);
    free = search_freely(reweighted.untangled(), options, nullptr);
    Solution refit;
    const bool falling = round == 1 || length(free.placed) < before;
    const bool again =
        falling && round < kMostReweightings &&
        Solver(request.untangled().problem).solve(free.placement.tau, nullptr, refit);
    Vector next = again ? equalizing_weights(sample, refit) : Vector();
    if (next.empty()) {
      Placement placement = finish(reweighted, options, std::move(free));
      if (falling && round == kMostReweightings && placement.status == Status::kNoBetterMove) {
        placement.status = Status::kMaxRounds;
      }
      return placement;
    }
    weights = std::move(next);
  }
}

}  // namespace

double knot_cost(const Control& control, double observations, double parameters) {
  switch (control.criterion) {
    case Criterion::kBic:
      return 1.5 * std::log(observations);
    case Criterion::kAic:
      return 4;
    // GCV that charges three parameters a knot.
    case Criterion::kGcv:
      return 6 * std::max(observations - parameters, 1.0) /
             std::max(observations - 1.5 * parameters, 1.0);
    case Criterion::kGiven:
      break;
  }
  return control.knot_cost;
}

Placement place_automatically(const Request& request, const Automatic& options) {
  const Vector weights =
      options.dispersion == 0 ? weights_against_strays(request.sample()) : Vector();
  Placement placement = weights.empty() ? choose(request, options)
                                        : choose(Reweighted(request, weights).request, options);
  if (placement.status == Status::kSmoothWins) {
    placement.lambda = rival_lambda(request, placement.path.knots.back(), options.dispersion);
  }
  return placement;
}

}  // namespace knotwise
