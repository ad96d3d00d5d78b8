#include "path/search.h"

#include <algorithm>
#include <cmath>

#include "path/corners.h"
#include "search/counted.h"
#include "search/shared_priced.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// With fewer knots a closed path has no inside.
constexpr int kLeastClosedKnots = 3;
// Knots first go a part in so many at a time. The batches shrink as they fail.
constexpr int kFirstBatchPart = 8;
// Knots are searched for again at the fitted parameters so often at most.
constexpr int kMostReturns = 3;
// That goes on only while it takes this share off the squares.
constexpr double kLeastReturnGain = 0.01;
// A curve can also turn sharply by coming to a stop, with a knot less. A true corner keeps its
// velocity, and is allowed that knot.
constexpr double kCornerLead = 1;
// Below so many distances to a coefficient, a curve can slide through the noise.
constexpr double kLeastDistancesPerCoefficient = 3;

// The spacing rules follow the parameters, and a search would drop the knots that now break them.
Vector spaced(const Request& request, const Vector& placed) {
  Vector tau = placement_on(request, placed).tau;
  const Indices free = free_knots(tau, request.degree(), request.fixed);
  return Spacing(request.sites(), request.control).enforce(tau, free) ? placed_knots(request, tau)
                                                                      : placed;
}

class PathSearch {
 public:
  explicit PathSearch(const PathProblem& problem) : problem_(problem), task_(problem.task) {}

  PathState run(const Vector& t) const {
    PathState state;
    state.t = t;
    place(state);
    if (!state.is_solved() || state.status == Status::kNoRoom) return state;
    PathState cornered = task_.kind == TaskKind::kGiven ? PathState() : with_corners(state);
    improve(state);
    if (!cornered.corners.empty()) {
      improve(cornered);
      const double lead = kCornerLead * length(cornered.corners) / problem_.degree;
      if (!is_better(state, cornered, lead)) state = std::move(cornered);
    }
    if (task_.kind == TaskKind::kCount && state.status == Status::kNothingToMove)
      state.status = Status::kNoBetterMove;
    if (task_.kind == TaskKind::kTolerance && state.error <= task_.tolerance)
      state.status = Status::kToleranceMet;
    return state;
  }

 private:
  // Replaces the simple knots, at the present parameters and corners.
  void place(PathState& state) const {
    Coordinates coordinates(problem_, state.t, state.corners);
    const SharedRequest& request = coordinates.request();
    Placement placement = placement_on(request, {});
    if (task_.kind == TaskKind::kCount)
      placement = place_count(request, task_.count - length(state.corners));
    if (task_.kind == TaskKind::kTolerance)
      placement = place_within(request, coordinates, task_.tolerance, nullptr);
    if (task_.kind == TaskKind::kAutomatic) placement = place_at_price(request);
    state.placed = placed_knots(request, placement.tau);
    state.status = placement.status;
    assess(problem_, state);
  }

  Placement place_at_price(const SharedRequest& request) const {
    const SharedNoise noise{true, {}};
    const SharedFit found =
        finish_search(request, noise, search_at_price(request.untangled(), noise, nullptr));
    const int wanted = std::min(least_knots() - length(request.fixed),
                                std::min(request.room(), request.control.max_knots));
    if (!request.problem.wraps || length(found.placed) >= wanted) return found.placement;
    Placement placement = place_count(request, wanted);
    placement.status = found.placement.status;
    return placement;
  }

  void improve(PathState& state) const {
    relax_unless_worse(state);
    for (int round = 0; problem_.is_free && task_.kind != TaskKind::kGiven; ++round) {
      if (task_.kind != TaskKind::kCount) reduce(state);
      if (round == kMostReturns || !search_again(state)) break;
    }
  }

  // The other knots were placed to suit the runs, and so are placed afresh beside the corners.
  PathState with_corners(PathState merged) const {
    if (!merge_corners(problem_, merged)) return {};
    part_blunt_corners(problem_, merged);
    const bool is_over = task_.kind == TaskKind::kCount && length(merged.corners) > task_.count;
    if (merged.corners.empty() || is_over) return {};
    settle_corners(merged);
    PathState afresh = merged;
    place(afresh);
    settle_corners(afresh);
    return is_better(merged, afresh) ? merged : afresh;
  }

  void settle_corners(PathState& state) const {
    if (!state.is_solved()) return;
    relax(problem_, state);
    move_corners(problem_, state);
    relax(problem_, state);
  }

  // The distances that are left to fit, and the coefficients that fit them.
  double distances() const {
    return 1.0 * problem_.points.size * (problem_.points.dimensions - (problem_.is_free ? 1 : 0));
  }
  double coefficients(const PathState& state) const {
    const int at_ends = problem_.points.is_closed ? 0 : problem_.degree + 1;
    return 1.0 * problem_.points.dimensions *
           (state.count() + length(problem_.request.fixed) + at_ends);
  }

  // With a floor, below which no knot is worth its price; or else for rounding alone.
  double squares_of(const PathState& state) const {
    const double rounding = kLeastPriceOverRounding * kRoundingShare * problem_.points.size;
    const bool is_priced = task_.kind == TaskKind::kAutomatic;
    return state.squares + rounding * (is_priced ? distances() : kRoundingShare);
  }

  // The logarithm of the factor by which one knot must lower the squares.
  double knot_worth(const PathState& state) const {
    const Score score(problem_.request.control, problem_.points.size);
    const double left =
        std::max(distances() - coefficients(state), kLeastResidualShare * distances());
    return shared_knot_cost(score.knot_cost(0), problem_.points.dimensions) / left;
  }

  bool is_valid(const PathState& state) const {
    return state.is_solved() && (task_.kind != TaskKind::kCount || state.count() == task_.count);
  }

  // Whether `a` is better than `b` by a `lead` of so many knots.
  bool is_better(const PathState& a, const PathState& b, double lead = 0) const {
    if (!is_valid(a) || !is_valid(b)) return is_valid(a);
    if (task_.kind == TaskKind::kTolerance) {
      if (std::max(a.error, b.error) > task_.tolerance) return a.error < b.error;
      if (std::max(a.strain, b.strain) > task_.tolerance) return a.strain < b.strain;
      return a.count() + lead < b.count();
    }
    const double gain = std::log(squares_of(b) / squares_of(a));
    const double worth = knot_worth(a.count() > b.count() ? a : b);
    return gain > (a.count() - b.count() + lead) * worth;
  }

  // The squares that a state with so many knots `fewer` must get below.
  double goal_for(const PathState& state, int fewer) const {
    if (task_.kind == TaskKind::kAutomatic)
      return squares_of(state) * std::exp(fewer * knot_worth(state));
    return task_.norm == Norm::kRms ? square(task_.tolerance) * problem_.points.size : kInfinity;
  }

  // The state with `change` more simple knots, by the moves of the knot search.
  PathState resized(PathState state, int change, bool exchanges) const {
    const Coordinates coordinates(problem_, state.t, state.corners);
    SharedSearch curves(coordinates.request());
    if (curves.start(spaced(coordinates.request(), state.placed)) &&
        curves.knots().resize(length(state.placed) + change)) {
      if (exchanges) curves.knots().exchange();
      state.placed = curves.placed();
    }
    assess(problem_, state);
    return state;
  }

  // Unless it is asked to save them, a closed path keeps the coefficients of one whole piece.
  int least_knots() const {
    if (!problem_.points.is_closed) return 0;
    return std::max(kLeastClosedKnots,
                    task_.kind == TaskKind::kAutomatic ? problem_.degree + 1 : 0);
  }

  int spare_knots(const PathState& state) const {
    const int all = state.count() + length(problem_.request.fixed);
    return std::min(length(state.placed), all - least_knots());
  }

  void reduce(PathState& state) const {
    for (int batch = length(state.placed) / kFirstBatchPart + 1; batch > 0;) {
      batch = std::min(batch, spare_knots(state));
      if (batch <= 0) return;
      PathState fewer = resized(state, -batch, false);
      if (!is_better(fewer, state)) relax(problem_, fewer, goal_for(state, batch));
      if (fewer.count() < state.count() && is_better(fewer, state)) {
        state = std::move(fewer);
        relax_unless_worse(state);
      } else {
        batch /= 2;
      }
    }
  }

  void relax_unless_worse(PathState& state) const {
    PathState relaxed = state;
    relax(problem_, relaxed);
    if (!is_better(state, relaxed)) state = std::move(relaxed);
  }

  // Poor parameters may have drawn knots to the wrong places, or hidden the need for some.
  bool search_again(PathState& state) const {
    PathState found = state;
    if (task_.kind != TaskKind::kAutomatic) {
      found = resized(state, 0, true);
    } else if (distances() >= kLeastDistancesPerCoefficient * coefficients(state)) {
      place(found);
    }
    if (found.placed == state.placed) return false;
    relax(problem_, found);
    const bool gains = found.count() == state.count() && !is_better(state, found) &&
                       found.squares < state.squares * (1 - kLeastReturnGain);
    if (!gains && !(found.count() != state.count() && is_better(found, state))) return false;
    state = std::move(found);
    return true;
  }

  const PathProblem& problem_;
  const Task& task_;
};

}  // namespace

PathState search_path(const PathProblem& problem, const Vector& t) {
  return PathSearch(problem).run(t);
}

}  // namespace knotwise
