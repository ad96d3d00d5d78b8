// How far each break of a fitted curve can move before the fit is clearly worse.
#ifndef KNOTWISE_SEARCH_BREAK_LIMITS_H_
#define KNOTWISE_SEARCH_BREAK_LIMITS_H_

#include "search/break_moves.h"

namespace knotwise {

struct FittedBreak {
  Room knots;  // from the first to the last
  bool is_jump = false;
  double slack = 0;  // by which the objective may rise; negative if no limits are wanted
};

// The stretch of each of the `breaks`, which are in order, while all other knots stay. That of a
// jump runs from site to site. `knots` are the interior ones.
std::vector<Room> break_limits(const Request& request, const Vector& knots,
                               const std::vector<FittedBreak>& breaks);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_BREAK_LIMITS_H_
