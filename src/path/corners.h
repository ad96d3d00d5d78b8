// The corners among the knots of a path.
#ifndef KNOTWISE_PATH_CORNERS_H_
#define KNOTWISE_PATH_CORNERS_H_

#include "path/state.h"

namespace knotwise {

// Turns each tight run of simple knots into one repeated knot, where that fits all but as well, and
// the count allows. Returns whether it found any.
bool merge_corners(const PathProblem& problem, PathState& state);

// Parts again the copies of each corner that fits hardly better than a bend would. The
// parameters must not have been fitted yet, for they can turn a bend into a corner by stopping
// there.
void part_blunt_corners(const PathProblem& problem, PathState& state);

// Moves each corner to its best place between its neighbours, at the present parameters.
void move_corners(const PathProblem& problem, PathState& state);

}  // namespace knotwise

#endif  // KNOTWISE_PATH_CORNERS_H_
