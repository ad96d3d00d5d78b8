// A wider search for a few knots, whose moves take one or two of them to their best places of all.
#ifndef KNOTWISE_SEARCH_FEW_KNOTS_H_
#define KNOTWISE_SEARCH_FEW_KNOTS_H_

#include "search/curve_search.h"

namespace knotwise {

// Improves on polished knots, if they are few enough. The status becomes kOptimal where it is
// proven that none are better.
void search_widely(const Request& request, Placement& placement);

// The request with the same spacing, but no guard against swings.
Request unguarded(Request request);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_FEW_KNOTS_H_
