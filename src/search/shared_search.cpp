#include "search/shared_search.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "search/ring.h"
#include "search/seed.h"
#include "select/constants.h"
#include "select/rough.h"

namespace knotwise {
namespace {

// Seeds keep so many sites between them, as those of one response do.
constexpr int kSitesPerSeed = 2;

}  // namespace

SharedSearch::SharedSearch(const SharedRequest& request)
    : request_(request),
      spacing_(request.sites(), request.control),
      model_(request, for_search(request.problem)),
      search_(model_, spacing_, request.control, request.degree(), request.fixed) {}

double SharedSearch::variance() const {
  double sum = 0;
  for (int response = 0; response < request_.size(); ++response)
    sum += request_.factors[response] * model_.rough_variance_of(response);
  return sum / request_.size();
}

// Knots that suit one response nearly always suit the rest, which have the same sites.
bool SharedSearch::start(Vector wanted) {
  for (int response = 0; response < request_.size(); ++response) {
    const Request one = request_.response(response);
    CurveSearch curve(one);
    const bool suits = curve.start(wanted);
    search_.start(curve.knots().tau());
    if (!suits) return false;
    if (search_.objective() < kInfinity) return true;
    wanted = curve.placed();
  }
  return false;
}

Vector SharedSearch::seeds_at(double price) const {
  const Sites sites = request_.sites();
  std::vector<char> is_seed(sites.size + 1, 0);
  for (int response = 0; response < request_.size(); ++response) {
    allow_interrupt();
    for (const double seed :
         seed_knots(*request_.samples[response], model_.rough_variance_of(response),
                    price / request_.factors[response]))
      is_seed[sites.below(seed)] = 1;
  }
  Vector seeds;
  for (int site = 1; site < sites.size; site += is_seed[site] != 0 ? kSitesPerSeed : 1) {
    if (is_seed[site] != 0) seeds.push_back(sites.before(site));
  }
  return seeds;
}

bool SharedSearch::start_from_seeds(double price, int most) {
  price = std::max(price, kLeastPriceOverRounding * resolution() / request_.size());
  Vector seeds = seeds_at(price);
  while (length(seeds) > std::max(most, kSeedsPerPiece)) {
    price *= kSeedsPerKnot;
    seeds = seeds_at(price);
  }
  return start(seeds);
}

void optimize_placement(const SharedRequest& request, Placement& placement, double negligible,
                        bool minds_the_ends) {
  const Spacing spacing(request.sites(), request.control);
  const Indices free = free_knots(placement.tau, request.degree(), request.fixed);
  Vector tau = placement.tau;
  placement.status = spacing.enforce(tau, free) ? Status::kNoFitAtStart : Status::kNoRoom;
  if (placement.status == Status::kNoRoom) return;
  for (const Problem& problem : licences(request.problem, negligible == 0)) {
    SharedModel model(request, problem);
    if (model.evaluate(tau) == kInfinity) continue;
    model.accept();
    model.forgive_current_swing();
    if (minds_the_ends) model.mind_the_ends();
    return descend(model, request, spacing, tau, model.evaluate(tau), negligible, Stride::kCautious,
                   placement);
  }
}

// The seam itself may hide a feature.
double calm_place(const SharedRequest& request) {
  Vector marks = request.fixed;
  marks.push_back(request.lower);
  for (const Sample* sample : request.samples) {
    allow_interrupt();
    const double variance = rough_variance(*sample);
    const double price =
        std::max(2 * kLeastSeedCost * variance, kExactShare * sample->total_squares());
    if (!(price > 0)) continue;
    const Vector seeds = seed_knots(*sample, variance, price);
    marks.insert(marks.end(), seeds.begin(), seeds.end());
  }
  std::sort(marks.begin(), marks.end());
  return place_between(request, marks);
}

double precision_of(const Sample& sample, double variance) {
  const double rounding =
      kRoundingShare * square(sample.spread()) + square(4 * kEpsilon * sample.centre());
  // A knot costs at least log N variances, and must cost far more than the rounding in the sum.
  const double least = kLeastPriceOverRounding * sample.total_weight() * rounding /
                       std::log1p(sample.observations());
  return 1 / std::clamp(std::max(variance, least), 1e-300, 1e300);
}

}  // namespace knotwise
