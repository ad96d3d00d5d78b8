#include "search/counted.h"

#include <algorithm>

#include "search/few_knots.h"
#include "search/seed.h"
#include "search/shared_search.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// The start has up to so many seeds for each knot that is asked for, and these more.
constexpr int kSeedsPerCounted = 6;
constexpr int kSpareCountedSeeds = 40;
// With more knots under a shape, exchanges cost more than they find.
constexpr int kMostEntangledExchanges = 40;

// Removes knots the quick way, at a rising price, while many more than `count` are left.
void thin_towards(KnotSearch& search, int count, double price) {
  const int plenty = count + count / 2 + 3;
  for (int round = 0; round < kMostDoublings && search.count() > plenty; ++round, price *= 2) {
    search.thin(price, plenty);
  }
}

// Searches on `request`, by way of the untangled request if that differs, and says why it stopped.
template <class Asked, class Search>
Status search_count(const Asked& request, int count, Search& curve, Path& path) {
  KnotSearch& search = curve.knots();
  const double price = std::max(curve.variance(), curve.resolution());
  bool started = false;
  if (request.is_entangled()) {
    const Asked simple = request.untangled();
    Search first(simple);
    Path unused;
    search_count(simple, std::min(count + 2, simple.room()), first, unused);
    started = curve.start(entangled_start(request, first.placed()));
  } else {
    // With a coefficient for every site, these knots interpolate; a search does so only by luck.
    const bool interpolates = count == request.room() && request.fixed.empty();
    started = interpolates && curve.start(quantile_knots(request.sites(), request.degree(), count));
    if (!started)
      started = curve.start_from_seeds(kUnpricedSeedCost * price,
                                       kSeedsPerCounted * count + kSpareCountedSeeds);
  }
  if (!started) return Status::kNoRoom;
  path.add(search.count(), search.objective());
  thin_towards(search, count, price);
  path.add(search.count(), search.objective());
  if (!search.resize(count)) {
    const KnotSearch::State nearest = search.state();
    if (!curve.start(quantile_knots(request.sites(), request.degree(), count)) ||
        !search.resize(count)) {
      search.restore(nearest);
      return Status::kNoRoom;
    }
  }
  path.add(count, search.objective());
  if (count > kMostEntangledExchanges && request.is_entangled()) return Status::kNoBetterMove;
  return search.exchange() ? Status::kNoBetterMove : Status::kMaxRounds;
}

// On a very uneven design, knots can have a fit and yet be nearer to singular than a search goes.
// If these have none, the result is the `nearest` that the search found.
template <class Asked>
Placement from_quantiles(const Asked& request, int count, Placement nearest) {
  if (count > request.room()) return nearest;
  Placement found = placement_on(request, quantile_knots(request.sites(), request.degree(), count));
  optimize_placement(request, found);
  return found.status == Status::kNoRoom || found.status == Status::kNoFitAtStart ? nearest : found;
}

template <class Search, class Asked>
Placement search_and_polish(const Asked& request, int count) {
  Search curve(request);
  Placement placement;
  placement.lambda = request.problem.penalty.lambda;
  const Status searched = search_count(request, count, curve, placement.path);
  placement.tau = curve.knots().tau();
  placement.status = searched;
  if (searched == Status::kNoRoom) return from_quantiles(request, count, std::move(placement));
  optimize_placement(request, placement);
  if (searched == Status::kMaxRounds && placement.status != Status::kMaxIter) {
    placement.status = searched;
  }
  return placement;
}

}  // namespace

Placement place_count(const Request& request, int count) {
  Placement placement = search_and_polish<CurveSearch>(request, count);
  if (placement.status == Status::kNoRoom) return placement;
  search_widely(count <= kMostUnguardedKnots ? unguarded(request) : request, placement);
  return placement;
}

Placement place_count(const SharedRequest& request, int count) {
  return search_and_polish<SharedSearch>(request, count);
}

}  // namespace knotwise
