// The best places of all for one or two knots, found by ruling out every gap or pair of gaps.
#ifndef KNOTWISE_SEARCH_EXHAUSTIVE_H_
#define KNOTWISE_SEARCH_EXHAUSTIVE_H_

#include "search/curve_search.h"

namespace knotwise {

struct BestKnots {
  Vector placed;
  double rss = kInfinity;
  bool is_proven = false;
};

// Improves on one or two `placed` knots, until no others have an RSS that is lower by the share
// `precision`. The request must be plain least squares, with an absolute spacing and no guard.
BestKnots search_exhaustively(const Request& request, const Vector& placed, double precision);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_EXHAUSTIVE_H_
