// The breaks of a penalised spline on evenly spread knots.
#ifndef KNOTWISE_SEARCH_BROKEN_SMOOTH_H_
#define KNOTWISE_SEARCH_BROKEN_SMOOTH_H_

#include "search/contest.h"

namespace knotwise {

// Those that pay by the contest's score, with their copies, for a rival of so many `free` knots.
// The penalty must be on the second derivative.
Vector find_breaks(const Contest& contest, int free, double correlation);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_BROKEN_SMOOTH_H_
