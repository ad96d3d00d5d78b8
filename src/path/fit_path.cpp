#include "path/fit_path.h"

#include <algorithm>

#include "path/search.h"
#include "search/shared_search.h"

namespace knotwise {
namespace {

PathFit fit_as_it_lies(const PathProblem& problem, const Vector& t) {
  PathState state = search_path(problem, t);
  PathFit fit{state.t, problem.request.fixed, assess(problem, state), state.status};
  fit.knots.insert(fit.knots.end(), state.placed.begin(), state.placed.end());
  fit.knots.insert(fit.knots.end(), state.corners.begin(), state.corners.end());
  std::sort(fit.knots.begin(), fit.knots.end());
  return fit;
}

// The same closed path from its point `first`. The places before that come a period later.
class Turn {
 public:
  Turn(const PathProblem& original, const Vector& t, int first)
      : original_(original), t_(t), first_(first), cut_(t[first]) {}

  PathFit fit() const {
    PathProblem problem = original_;
    problem.points = original_.points.turned(first_);
    problem.request.lower = cut_;
    problem.request.problem.upper = later(cut_);
    for (double& knot : problem.request.fixed) knot = forth(knot);
    std::sort(problem.request.fixed.begin(), problem.request.fixed.end());
    Vector t = t_;
    for (double& value : t) value = forth(value);
    std::rotate(t.begin(), t.begin() + first_, t.end());
    return back(fit_as_it_lies(problem, t));
  }

 private:
  double lower() const { return original_.request.lower; }
  double upper() const { return original_.request.problem.upper; }
  double later(double t) const { return upper() + (t - lower()); }
  double forth(double t) const { return t < cut_ ? later(t) : t; }

  // Free parameters start at the seam again, unless there are fixed knots to tie them.
  PathFit back(PathFit fit) const {
    const Vector& fixed = original_.request.fixed;
    const int moved = length(fit.t) - first_;
    const double seam = original_.is_free && fixed.empty() ? fit.t[moved] : upper();
    const auto earlier = [&](double t) { return lower() + (t - seam); };
    const auto kept = [&](double t) { return t + (upper() - seam); };
    for (int point = 0; point < length(fit.t); ++point)
      fit.t[point] = point < moved ? kept(fit.t[point]) : earlier(fit.t[point]);
    std::rotate(fit.t.begin(), fit.t.begin() + moved, fit.t.end());
    if (!fit.distances.empty())
      std::rotate(fit.distances.begin(), fit.distances.begin() + moved, fit.distances.end());
    for (double& knot : fit.knots) {
      const auto same = std::find_if(fixed.begin(), fixed.end(),
                                     [&](double given) { return forth(given) == knot; });
      knot = same != fixed.end()
                 ? *same
                 : wrapped(knot < seam ? kept(knot) : earlier(knot), lower(), upper());
    }
    std::sort(fit.knots.begin(), fit.knots.end());
    return fit;
  }

  const PathProblem& original_;
  const Vector& t_;
  int first_;
  double cut_;
};

}  // namespace

// Neither a knot nor a point can pass the seam, so that is put in a calm place.
PathFit fit_path(const PathProblem& problem, const Vector& t) {
  if (!problem.points.is_closed) return fit_as_it_lies(problem, t);
  const double cut = calm_place(Coordinates(problem, t, {}).request());
  const int first = count_below(t.data(), length(t), cut) % length(t);
  if (first == 0) return fit_as_it_lies(problem, t);
  const PathFit fit = Turn(problem, t, first).fit();
  // Knots that all but interpolate can pass for determined from one seam and not from another.
  const Request& request = problem.request;
  const Vector tau = clamped_knots(fit.knots, request.lower, request.problem.upper, problem.degree);
  return problem.is_free || Coordinates(problem, t, {}).fit(tau) ? fit : fit_as_it_lies(problem, t);
}

}  // namespace knotwise
