#include "optimize/status.h"

#include <stdexcept>

namespace knotwise {

const char* status_name(Status status) {
  switch (status) {
    case Status::kNothingToMove:
      return "given";
    case Status::kExactFit:
      return "exact";
    case Status::kSmallGradient:
      return "gradient";
    case Status::kSmallStep:
      return "step";
    case Status::kSmallChange:
      return "change";
    case Status::kSlowProgress:
      return "slow";
    case Status::kStalled:
      return "stalled";
    case Status::kMaxIter:
      return "max_iter";
    case Status::kMaxKnots:
      return "max_knots";
    case Status::kNoBetterMove:
      return "settled";
    case Status::kToleranceMet:
      return "tolerance";
    case Status::kOutOfReach:
      return "out_of_reach";
    case Status::kStoppingRule:
      return "rule";
    case Status::kNoRoom:
      return "no_room";
    case Status::kSmoothWins:
      return "smooth";
    case Status::kHalfTheSites:
      return "half_sites";
    case Status::kMaxSweeps:
      return "max_sweeps";
    case Status::kMaxRounds:
      return "max_rounds";
    case Status::kNoFitAtStart:
      return "no_start";
    case Status::kNoTrueGain:
      return "no_gain";
    case Status::kOptimal:
      return "optimal";
  }
  throw std::logic_error("a status has no name");
}

}  // namespace knotwise
