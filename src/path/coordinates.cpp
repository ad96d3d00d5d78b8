#include "path/coordinates.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {

Coordinates::Coordinates(const PathProblem& problem, Vector t, const Vector& corners)
    : problem_(problem),
      t_(std::move(t)),
      request_(problem.request, sample_all()),
      solutions_(samples_.size()),
      squares_(t_.size()) {
  request_.fixed.insert(request_.fixed.end(), corners.begin(), corners.end());
  std::sort(request_.fixed.begin(), request_.fixed.end());
  request_.control.max_knots = std::max(request_.control.max_knots - length(corners), 0);
}

const std::deque<Sample>& Coordinates::sample_all() {
  const Points& points = problem_.points;
  for (int axis = 0; axis < points.dimensions; ++axis) {
    allow_interrupt();
    samples_.emplace_back(
        Observations{t_.data(), points.coordinate(axis), nullptr, nullptr, points.size},
        problem_.degree, problem_.request.control.threads);
  }
  return samples_;
}

bool Coordinates::fit(const Vector& tau) { return solve_all(request_, tau, solutions_, shown_); }

double Coordinates::measure(Vector* by_span) {
  const PathCurve path = curve();
  const bool is_max = norm() == Norm::kMax;
  if (by_span != nullptr) by_span->assign(path.spans(), 0.0);
  Foot foot;
  Foot spare;
  double total = 0;
  for (int point = 0; point < length(t_); ++point) {
    allow_interrupt_at(point);
    path.look(problem_.points, point, t_[point], foot);
    const int span = foot.span;
    if (problem_.is_free) path.descend(problem_.points, point, foot, spare);
    const double own = squares_[point] = foot.squared_distance;
    total = is_max ? std::max(total, own) : total + own;
    if (by_span == nullptr) continue;
    double& error = (*by_span)[span];
    error = is_max ? std::max(error, std::sqrt(own)) : error + own;
  }
  return std::sqrt(is_max ? total : total / length(t_));
}

}  // namespace knotwise
