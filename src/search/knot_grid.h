// Every set of two or three knots from a grid of places, as starts for an optimiser.
#ifndef KNOTWISE_SEARCH_KNOT_GRID_H_
#define KNOTWISE_SEARCH_KNOT_GRID_H_

#include "search/curve_search.h"

namespace knotwise {

// The best sets of `count` knots beside the fixed ones, from about so many `places`. They are at
// most `most`, best first, and no two are alike. The request is as for search_exhaustively().
std::vector<Vector> best_on_grid(const Request& request, int count, int places, int most);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_KNOT_GRID_H_
