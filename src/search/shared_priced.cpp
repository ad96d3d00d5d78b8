#include "search/shared_priced.h"

#include <algorithm>
#include <cmath>

#include "search/priced.h"
#include "select/constants.h"

namespace knotwise {
namespace {

class Pricing {
 public:
  Pricing(SharedRequest request, const SharedNoise& noise)
      : request_(std::move(request)),
        noise_(noise),
        score_(request_.control, request_.sample().observations()),
        curves_(request_),
        search_(curves_.knots()),
        most_(most_priced_knots(request_)) {}

  SharedFit run(const Vector* start) {
    Vector variances(request_.size());
    for (int response = 0; response < request_.size(); ++response)
      variances[response] = curves_.model().rough_variance_of(response);
    weigh(variances);
    fit_.price = shared_knot_cost(score_.knot_cost(parameters(0)), request_.size());
    const double seed_price = std::min(kLeastSeedCost, fit_.price);
    const bool started = start != nullptr ? curves_.start(*start)
                                          : curves_.start_from_seeds(
                                                seed_price, kSeedsPerKnot * most_ + kSpareSeeds);
    fit_.placement.status = Status::kNoFitAtStart;
    if (started) {
      if (start != nullptr) reprice();
      prune(search_, fit_.price, most_);
      fit_.placement.status = settle();
      keep_solutions();
    }
    fit_.placement.tau = search_.tau();
    fit_.placement.lambda = request_.problem.penalty.lambda;
    fit_.placed = curves_.placed();
    fit_.factors = request_.factors;
    return std::move(fit_);
  }

 private:
  double parameters(double per_knot) const {
    const double placed = per_knot > 0 ? per_knot * search_.count() : 0;
    return (request_.problem.wraps ? 0 : request_.problem.order()) + length(request_.fixed) +
           placed;
  }

  // Sets the factors, and says whether a search would find the same as at the last ones.
  bool weigh(const Vector& variances) {
    Vector factors(request_.size());
    double total = 0;
    for (int response = 0; response < request_.size(); ++response) {
      const double dearness = noise_.dearness.empty() ? 1 : noise_.dearness[response];
      factors[response] = precision_of(*request_.samples[response], variances[response]) / dearness;
      total += 1 / factors[response];
    }
    if (noise_.is_pooled) factors.assign(factors.size(), request_.size() / total);
    if (std::equal(factors.begin(), factors.end(), request_.factors.begin(), is_same_price) &&
        fit_.price > 0)
      return true;
    request_.factors = factors;
    curves_.model().weigh(factors);
    if (request_.problem.penalty.lambda == 0) curves_.model().mind_the_ends();
    return false;
  }

  // A knot's place, and the noise that its search has fitted, are spread over the responses.
  bool reprice() {
    const double objective = search_.objective();
    if (objective == kInfinity) return true;
    fit_.placement.path.add(search_.count(), objective);
    const double used = parameters(1 + (kKnotDf - 1) / request_.size());
    Vector variances(request_.size());
    for (int response = 0; response < request_.size(); ++response)
      variances[response] = score_.variance(curves_.model().current(response).objective, used);
    if (weigh(variances)) return true;
    fit_.price = shared_knot_cost(score_.knot_cost(parameters(2)), request_.size());
    search_.start(Vector(search_.tau()));
    return false;
  }

  // A count that has come round again would only repeat states that the price cannot tell apart.
  Status settle() {
    Indices counts;
    bool is_steady = false;
    while (!is_steady && length(counts) < kMostPricings) {
      search_.settle(fit_.price, most_);
      if (search_.count() > most_) search_.resize(most_);
      is_steady = reprice() || std::count(counts.begin(), counts.end(), search_.count()) > 0;
      counts.push_back(search_.count());
    }
    if (search_.split_groups(fit_.price)) search_.settle(fit_.price, most_);
    if (search_.count() > request_.control.max_knots) {
      search_.resize(request_.control.max_knots);
      return Status::kMaxKnots;
    }
    if (search_.count() >= most_ && most_ < request_.room() && search_.wants_more(fit_.price))
      return Status::kHalfTheSites;
    if (!is_steady) return Status::kMaxRounds;
    return search_.ran_out() ? Status::kMaxSweeps : Status::kNoBetterMove;
  }

  void keep_solutions() {
    if (search_.objective() == kInfinity) return;
    fit_.solutions.reserve(request_.size());
    for (int response = 0; response < request_.size(); ++response)
      fit_.solutions.push_back(curves_.model().current(response));
  }

  SharedRequest request_;
  const SharedNoise& noise_;
  Score score_;
  SharedSearch curves_;
  KnotSearch& search_;
  int most_;
  SharedFit fit_;
};

}  // namespace

// In noise alone a knot gains a chi-square with a degree of freedom for each response. The root of
// that lies near the root of their number, with a tail that hardly depends on it; so this price is
// passed by chance about as rarely as that of one response. A full price for each would lose any
// feature that only a few of them have.
double shared_knot_cost(double alone, double responses) {
  return alone > 1 ? square(std::sqrt(responses) + std::sqrt(alone) - 1) : alone * responses;
}

SharedFit search_at_price(SharedRequest request, const SharedNoise& noise, const Vector* start) {
  return Pricing(std::move(request), noise).run(start);
}

SharedFit finish_search(SharedRequest request, const SharedNoise& noise, SharedFit found) {
  if (request.is_entangled()) {
    const Vector start = entangled_start(request, found.placed);
    found = search_at_price(request, noise, &start);
  }
  if (!found.is_solved()) return found;
  request.factors = found.factors;
  polish_shared(request, found.price, found.placement);
  found.placed = placed_knots(request, found.placement.tau);
  return found;
}

void polish_shared(const SharedRequest& request, double price, Placement& placement) {
  const Status status = placement.status;
  const double knots = length(placed_knots(request, placement.tau));
  optimize_placement(request, placement,
                     kPolishShare * price * std::sqrt(knots + 1) / request.size(),
                     request.problem.penalty.lambda == 0);
  placement.status = after_polish(status, placement.status);
}

}  // namespace knotwise
