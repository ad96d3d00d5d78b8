#include "path/state.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "path/feet.h"
#include "search/shared_search.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// Knots and parameters take so many turns at most. One that gains less than this share of the
// squares for each knot is the last; a knot itself is worth several times their number.
constexpr int kMostTurns = 12;
constexpr double kLeastTurnShare = 0.1;
// The turns that are left are taken to gain at most so many times what the last one did.
constexpr double kTurnsAhead = 5;

void keep_if_lower(const PathProblem& problem, PathState found, PathState& state) {
  assess(problem, found);
  if (found.objective < state.objective) state = std::move(found);
}

}  // namespace

Vector assess(const PathProblem& problem, PathState& state) {
  state.objective = state.squares = state.error = state.strain = kInfinity;
  problem.request.control.pulse(state.count());
  if (state.t.front() == state.t.back()) return {};
  Coordinates coordinates(problem, state.t, state.corners);
  if (!coordinates.fit(placement_on(coordinates.request(), state.placed).tau)) return {};
  const Detours detours =
      problem.is_free ? detours_of(problem.points, coordinates.curve(), state.t) : Detours();
  state.objective = coordinates.solution().objective + detours.cost;
  state.error = coordinates.measure(nullptr);
  Vector distances = coordinates.squared_distances();
  state.squares = std::accumulate(distances.begin(), distances.end(), detours.cost);
  state.strain = problem.task.norm == Norm::kMax ? std::max(state.error, detours.farthest)
                                                 : std::sqrt(state.squares / problem.points.size);
  for (double& distance : distances) distance = std::sqrt(distance);
  return distances;
}

void slide(const PathProblem& problem, PathState& state) {
  if (!problem.is_free || !state.is_solved()) return;
  Coordinates coordinates(problem, state.t, state.corners);
  if (!coordinates.fit(placement_on(coordinates.request(), state.placed).tau)) return;
  PathCurve curve = coordinates.curve();
  PathState found = state;
  fit_parameters(problem.points, curve, found.t);
  keep_if_lower(problem, std::move(found), state);
}

void polish(const PathProblem& problem, PathState& state) {
  if (state.placed.empty() || !state.is_solved()) return;
  const Coordinates coordinates(problem, state.t, state.corners);
  const SharedRequest& request = coordinates.request();
  Placement placement = placement_on(request, state.placed);
  optimize_placement(request, placement, kPolishShare * state.objective / problem.points.size);
  PathState found = state;
  found.placed = placed_knots(request, placement.tau);
  if (found.count() == state.count()) keep_if_lower(problem, std::move(found), state);
}

void relax(const PathProblem& problem, PathState& state, double goal) {
  if (!problem.is_free) polish(problem, state);
  slide(problem, state);
  for (int turn = 0; turn < kMostTurns && problem.is_free && !state.placed.empty(); ++turn) {
    const double before = state.objective;
    polish(problem, state);
    slide(problem, state);
    const double gain = before - state.objective;
    if (!(gain > kLeastTurnShare * before / state.count())) return;
    if (state.squares - kTurnsAhead * gain > goal) return;
  }
}

}  // namespace knotwise
