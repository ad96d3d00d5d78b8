// Candidates for designs that no one spline in x suits: a few sites far from the rest, and doses.
#ifndef KNOTWISE_SEARCH_UNEVEN_H_
#define KNOTWISE_SEARCH_UNEVEN_H_

#include <optional>

#include "search/contest.h"

namespace knotwise {

// All sites but a few that lie beyond them by more than `gap` times their range, if there are such.
std::optional<SiteView> core_of(const Request& request, double gap);

// A request on the core alone. Towards the far sites, its boundary is just beyond its own.
struct CoreRequest : ViewedRequest {
  CoreRequest(const Request& whole, const SiteView& core);
};

// Whether a curve has no more knots than the control allows.
bool is_within_limit(const Request& request, const Placement& placement);

// Whether a curve turns in a gap outside the core, where no data can show that. With an empty core,
// in any gap.
bool turns_beyond(const SiteView& core, const Request& whole, const Placement& placement);

// The curve that was chosen for the core, with a corner at its edge and a straight line from there.
// Its score is that in the `whole` contest.
Candidate bridge(const Contest& whole, const Request& core, Candidate chosen);

// Makes `best` the broken line through the means of the sites. False if there is no room for it.
bool join_sites(const Request& request, Candidate& best);

// Whether the sites are uneven, and a penalised spline in their ranks clearly beats `best`. If they
// are also few, `best` becomes the curve in x that comes nearest to it.
bool follow_ranks(const Contest& contest, const Dispersion& dispersion, Candidate& best);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_UNEVEN_H_
