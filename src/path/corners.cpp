#include "path/corners.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"

namespace knotwise {
namespace {

// A run is tight if it is narrower than this share of the gap to either side.
constexpr double kTightShare = 0.5;
// Where misfit outweighs noise, the knots of a run also bend the sides of their corner. Merged,
// they may lose this share of the squares for each knot, about a tenth of what a knot is worth.
constexpr double kMergingShare = 0.5;
// A corner is set against bends that reach these shares of the widest: see kBlurShare.
constexpr std::array<double, 2> kBendShares{1, 0.5};
// So many golden sections narrow a place to 1e-8 of its room, as far as squares can tell.
constexpr int kSections = 38;

Vector with_corner(Vector knots, double place, int degree) {
  knots.insert(std::lower_bound(knots.begin(), knots.end(), place), degree, place);
  return knots;
}

// The best place from `from` to `to` for a corner beside the knots of `state`.
double best_place(const PathProblem& problem, const PathState& state, double from, double to) {
  const double golden = (std::sqrt(5.0) - 1) / 2;
  Coordinates coordinates(problem, state.t, state.corners);
  const auto objective = [&](double place) {
    const Vector knots = with_corner(state.placed, place, problem.degree);
    const bool is_solved = coordinates.fit(placement_on(coordinates.request(), knots).tau);
    return is_solved ? coordinates.solution().objective : kInfinity;
  };
  // `inner` is the best so far, and nearer to `from` than to `to`, which may lie either way.
  double inner = to - golden * (to - from);
  double lowest = objective(inner);
  for (int section = 0; section < kSections; ++section) {
    const double other = from + golden * (to - from);
    const double found = objective(other);
    if (found < lowest) {
      from = inner;
      inner = other;
      lowest = found;
    } else {
      to = from;
      from = other;
    }
  }
  return inner;
}

// The nearest knots or ends to either side of a stretch.
std::pair<double, double> room_around(const PathProblem& problem, const PathState& state,
                                      double from, double to) {
  double left = problem.request.lower;
  double right = problem.request.problem.upper;
  for (const Vector* knots : {&state.placed, &state.corners, &problem.request.fixed}) {
    for (const double knot : *knots) {
      if (knot <= from) left = std::max(left, knot);
      if (knot > from) right = std::min(right, std::max(knot, to));
    }
  }
  return {left, right};
}

// Adds a corner near the stretch from `from` to `to`, within half of the way to any other knot.
void add_corner(const PathProblem& problem, PathState& state, double from, double to) {
  const auto [left, right] = room_around(problem, state, from, to);
  const double reach = std::min(from - left, right - to) / 2;
  const double place = best_place(problem, state, from - reach, to + reach);
  state.corners = with_corner(state.corners, place, problem.degree);
  assess(problem, state);
}

// The corner from state.corners[first] with its copies spread over a `share` of their room.
Vector bend_for(const PathProblem& problem, const PathState& state, int first, double share) {
  PathState others{{}, state.placed, state.corners};
  others.corners.erase(others.corners.begin() + first,
                       others.corners.begin() + first + problem.degree);
  const double place = state.corners[first];
  const auto [left, right] = room_around(problem, others, place, place);
  Vector knots(problem.degree);
  for (int copy = 0; copy < problem.degree; ++copy) {
    const double side = 2.0 * copy / (problem.degree - 1) - 1;
    knots[copy] = place + kBlurShare * share * side * (side < 0 ? place - left : right - place);
  }
  return knots;
}

// The state with a bend for each corner that is not to be `kept`.
PathState with_bends(const PathProblem& problem, const PathState& state, double share,
                     const std::vector<char>& kept) {
  PathState bent = state;
  bent.corners.clear();
  for (int corner = 0; corner < length(kept); ++corner) {
    const int first = corner * problem.degree;
    const Vector bend = bend_for(problem, state, first, share);
    if (kept[corner] != 0) {
      bent.corners.insert(bent.corners.end(), bend.size(), state.corners[first]);
    } else {
      bent.placed.insert(bent.placed.end(), bend.begin(), bend.end());
    }
  }
  std::sort(bent.placed.begin(), bent.placed.end());
  return bent;
}

// The sums of the squared `distances` of the points that are nearest to each corner of `state`.
Vector squares_by_corner(const PathState& state, int degree, const Vector& distances) {
  Vector sums(state.corners.size() / degree, distances.empty() ? kInfinity : 0.0);
  for (int point = 0, corner = 0; point < length(distances); ++point) {
    while (corner + 1 < length(sums) &&
           2 * state.t[point] >
               state.corners[corner * degree] + state.corners[(corner + 1) * degree])
      ++corner;
    sums[corner] += square(distances[point]);
  }
  return sums;
}

class Merger {
 public:
  Merger(const PathProblem& problem, PathState& state) : problem_(problem), state_(state) {}

  // Longer runs come first, as a corner between two points often has a knot to spare.
  void run() {
    const int least = std::max(problem_.degree - 1, 2);
    for (int first = 0; first < length(state_.placed);) {
      int count = std::min(problem_.degree + kSpareRunKnots, length(state_.placed) - first);
      while (count >= least && !merge(first, count)) --count;
      if (count < least) ++first;
    }
  }

 private:
  // The parameters of a chord miss a corner that it cuts, so both sides may first fit their own.
  bool merge(int first, int count) {
    const double from = state_.placed[first];
    const double to = state_.placed[first + count - 1];
    PathState merged = state_;
    merged.placed.erase(merged.placed.begin() + first, merged.placed.begin() + first + count);
    const auto [left, right] = room_around(problem_, merged, from, to);
    if (!(to - from < kTightShare * std::min(from - left, right - to))) return false;
    if (merged.count() + problem_.degree > problem_.request.control.max_knots) return false;
    add_corner(problem_, merged, from, to);
    const int added = problem_.degree - count;
    if (!pays(merged, state_, added)) {
      if (!problem_.is_free) return false;
      if (slid_.t.empty()) slide(problem_, slid_ = state_);
      PathState trial = merged;
      slide(problem_, trial);
      if (!pays(trial, slid_, added)) return false;
    }
    state_ = std::move(merged);
    slid_ = {};
    return true;
  }

  // Each knot that is `added` must gain what a whole run may lose, and one that is spared may too.
  bool pays(const PathState& merged, const PathState& parted, int added) const {
    const double variance = parted.objective / problem_.points.size / problem_.points.dimensions;
    const double slack = std::max(kBlurLead * problem_.points.dimensions * variance,
                                  kMergingShare * parted.objective / parted.count());
    const double rounding = kRoundingShare * problem_.points.size;
    return merged.objective < parted.objective + (1 - 2 * added) * slack + rounding;
  }

  const PathProblem& problem_;
  PathState& state_;
  PathState slid_;  // the state with its parameters fitted, once that is needed
};

}  // namespace

bool merge_corners(const PathProblem& problem, PathState& state) {
  if (problem.degree < 2 || problem.request.control.keeps_apart() || !state.is_solved())
    return false;
  const int before = length(state.corners);
  Merger(problem, state).run();
  return length(state.corners) > before;
}

// All are tried at once, since each is felt only by the points near it.
void part_blunt_corners(const PathProblem& problem, PathState& state) {
  if (state.corners.empty() || !state.is_solved()) return;
  const Vector sharp = squares_by_corner(state, problem.degree, assess(problem, state));
  const double lead = std::max(kStrictSharpLead * state.squares / problem.points.size,
                               kMergingShare * state.squares / state.count());
  const std::vector<char> none(sharp.size(), 0);
  std::vector<char> kept(sharp.size(), 1);
  for (const double share : kBendShares) {
    PathState bent = with_bends(problem, state, share, none);
    const Vector blunt = squares_by_corner(state, problem.degree, assess(problem, bent));
    for (int corner = 0; corner < length(kept); ++corner) {
      if (blunt[corner] < sharp[corner] + lead) kept[corner] = 0;
    }
  }
  PathState found = with_bends(problem, state, kBendShares.back(), kept);
  assess(problem, found);
  if (found.is_solved()) state = std::move(found);
}

void move_corners(const PathProblem& problem, PathState& state) {
  for (int first = 0; first < length(state.corners); first += problem.degree) {
    PathState moved = state;
    moved.corners.erase(moved.corners.begin() + first,
                        moved.corners.begin() + first + problem.degree);
    add_corner(problem, moved, state.corners[first], state.corners[first]);
    if (moved.objective < state.objective) state = std::move(moved);
  }
}

}  // namespace knotwise
