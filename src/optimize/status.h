// The record that comes back from work on the knots.
#ifndef KNOTWISE_OPTIMIZE_STATUS_H_
#define KNOTWISE_OPTIMIZE_STATUS_H_

#include "base/basics.h"

namespace knotwise {

// Why work stopped. R/fit-status.R has the words for each name.
enum class Status {
  kNothingToMove,
  kExactFit,
  kSmallGradient,
  kSmallStep,
  kSmallChange,
  kSlowProgress,
  kStalled,
  kMaxIter,
  kMaxKnots,
  kNoBetterMove,
  kToleranceMet,
  kOutOfReach,
  kStoppingRule,
  kNoRoom,
  kSmoothWins,
  kHalfTheSites,
  kMaxSweeps,
  kMaxRounds,
  kNoFitAtStart,
  kNoTrueGain,
  kOptimal,
};

const char* status_name(Status status);

// The number of knots and the objective at stages of the work.
struct Path {
  Indices knots;
  Vector objective;

  void add(int count, double value) {
    knots.push_back(count);
    objective.push_back(value);
  }
};

// Knots that some method chose.
struct Placement {
  Vector tau;
  double lambda = 0;
  Status status = Status::kNothingToMove;
  int iterations = 0;
  Path path;
  Vector laid;    // those that the design called for, and that were not estimated
  Vector breaks;  // the corners and jumps that were estimated, with their copies
};

}  // namespace knotwise

#endif  // KNOTWISE_OPTIMIZE_STATUS_H_
