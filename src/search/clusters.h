// Rows that cluster by x, as the houses of a town do by its tax rate: each site has a random offset
// from the curve, which all its rows share.
#ifndef KNOTWISE_SEARCH_CLUSTERS_H_
#define KNOTWISE_SEARCH_CLUSTERS_H_

#include <optional>

#include "search/contest.h"

namespace knotwise {

struct Clusters {
  Vector factors;          // by site: what the offsets leave of its weight
  double correlation = 0;  // of two rows at one site
  double cost = 0;         // what they add to a score in their view

  SiteView view() const { return {0, length(factors), nullptr, factors.data(), 1, true}; }
};

// The offsets under which a penalised spline has the best score, if it beats the `best` curve
// without any.
std::optional<Clusters> find_clusters(const Request& request, const Dispersion& dispersion,
                                      const Candidate& best);

// Gives a penalised spline that was chosen in the `view` the lambda with which the plain fit comes
// nearest to it.
void lambda_for_plain_fit(const Request& view, const Request& plain, Placement& placement);

// The squares by which the fit would miss each row, had that been left out.
double left_out_squares(const Request& request, const Placement& placement);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_CLUSTERS_H_
