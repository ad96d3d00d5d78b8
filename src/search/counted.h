// The best places for a given number of knots.
#ifndef KNOTWISE_SEARCH_COUNTED_H_
#define KNOTWISE_SEARCH_COUNTED_H_

#include "search/shared_model.h"

namespace knotwise {

// The status is kNoRoom, and the count another, if the data, the spacing or the shape do not allow
// this many.
Placement place_count(const Request& request, int count);
Placement place_count(const SharedRequest& request, int count);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_COUNTED_H_
