// A path on its way to being fitted, and the steps that improve one without changing its size.
#ifndef KNOTWISE_PATH_STATE_H_
#define KNOTWISE_PATH_STATE_H_

#include "path/coordinates.h"

namespace knotwise {

// Its curve is the least-squares fit on its knots at its parameters.
struct PathState {
  Vector t;
  Vector placed;   // simple knots
  Vector corners;  // with their copies
  Status status = Status::kNothingToMove;
  // These are infinite if there is no fit. All but `error` count the detours at free parameters
  // too.
  double objective = kInfinity;  // the squared residuals
  double squares = kInfinity;    // the squared distances
  double error = kInfinity;      // the distances, in the norm of the task
  double strain = kInfinity;     // as `error`, with the detours

  int count() const { return length(placed) + length(corners); }
  bool is_solved() const { return objective < kInfinity; }
};

// Fits the curve and sets the figures. Returns the distance of each point; none if there is no fit.
Vector assess(const PathProblem& problem, PathState& state);

// These leave an assessed state so, and never raise its objective.

// Fits the parameters on the present knots, if they are free.
void slide(const PathProblem& problem, PathState& state);
// Moves the simple knots at the present parameters.
void polish(const PathProblem& problem, PathState& state);
// Both in turn, until they gain little, or are unlikely to bring the squares below `goal`.
void relax(const PathProblem& problem, PathState& state, double goal = kInfinity);

}  // namespace knotwise

#endif  // KNOTWISE_PATH_STATE_H_
