// The entry point for a path: its parameters, its knots and its distances from the points.
#ifndef KNOTWISE_PATH_FIT_PATH_H_
#define KNOTWISE_PATH_FIT_PATH_H_

#include "path/coordinates.h"

namespace knotwise {

struct PathFit {
  Vector t;
  Vector knots;      // the fixed ones too
  Vector distances;  // empty if there is no fit on those
  Status status = Status::kNothingToMove;
};

// `t` holds the parameters, or their start if they are free. Those of a closed path may end a
// little beyond its seam.
PathFit fit_path(const PathProblem& problem, const Vector& t);

}  // namespace knotwise

#endif  // KNOTWISE_PATH_FIT_PATH_H_
