// The breaks among free knots.
#ifndef KNOTWISE_SEARCH_MERGED_H_
#define KNOTWISE_SEARCH_MERGED_H_

#include "search/contest.h"

namespace knotwise {

// Merges each tight run of free knots into one corner or jump, where that pays by the contest's
// prices and the break is sharp. The request must have no penalty.
Placement merge_into_breaks(const Contest& contest, Placement placement, double correlation);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_MERGED_H_
