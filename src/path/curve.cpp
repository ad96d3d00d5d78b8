#include "path/curve.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// A foot is found once a step promises less than this share of the squared distance. From a near
// start that takes two or three steps; these many are for a point in a sharp bend.
constexpr double kFootPrecision = 1e-6;
constexpr int kMostFootSteps = 12;
// So many chords follow any loop that one piece can make.
constexpr int kChordsInSpan = 4;

}  // namespace

PathCurve::PathCurve(const SharedRequest& request, const std::vector<Solution>& solutions)
    : degree_(request.degree()),
      dimensions_(request.size()),
      is_closed_(request.problem.wraps),
      lower_(request.lower),
      upper_(request.problem.upper),
      tau_(solutions[0].tau),
      fold_(solutions[0].fold),
      variables_(length(solutions[0].variables()) * dimensions_),
      coef_(dimensions_),
      bases_(static_cast<std::size_t>(spans()) * order() * order(), 0.0) {
  for (int axis = 0; axis < dimensions_; ++axis) {
    coef_[axis] = solutions[axis].coef;
    for (double& coef : coef_[axis]) coef += request.samples[axis]->centre();
  }
  for (int span = 0; span < spans(); ++span) {
    frames_.emplace_back(tau_[span + degree_], tau_[span + order()]);
    if (tau_[span + degree_] < tau_[span + order()])
      centred_basis(order(), &tau_[span + degree_], &bases_[span * order() * order()]);
  }
  set_pieces();
}

void PathCurve::set_pieces() {
  pieces_.resize(static_cast<std::size_t>(spans()) * dimensions_);
  for (int span = 0; span < spans(); ++span) {
    for (int axis = 0; axis < dimensions_; ++axis)
      pieces_[span * dimensions_ + axis] =
          combine(order(), &bases_[span * order() * order()], &coef_[axis][span]);
  }
}

void PathCurve::move_by(const Vector& step) {
  for (int axis = 0; axis < dimensions_; ++axis) {
    for (int index = 0; index < length(coef_[axis]); ++index)
      coef_[axis][index] += step[variable(index, 0) + axis];
  }
  set_pieces();
}

Polynomial PathCurve::basis_at(const Foot& foot) const {
  const double u = frames_[foot.span](is_closed_ ? wrapped(foot.t, lower_, upper_) : foot.t);
  Polynomial basis{};
  for (int i = 0; i < order(); ++i)
    basis[i] = horner(&bases_[(foot.span * order() + i) * order()], order(), u);
  return basis;
}

void PathCurve::look(const Points& points, int point, double t, Foot& foot) const {
  foot.t = is_closed_ ? t : std::clamp(t, lower_, upper_);
  const double place = is_closed_ ? wrapped(t, lower_, upper_) : foot.t;
  foot.span = span_of(place, foot.span);
  const Frame own = frames_[foot.span];
  const double u = own(place);
  foot.residual.resize(dimensions_);
  foot.velocity.resize(dimensions_);
  double squared_distance = 0;
  double squared_speed = 0;
  for (int axis = 0; axis < dimensions_; ++axis) {
    const double* coef = piece(foot.span, axis);
    double height = coef[degree_];
    double slope = 0;
    for (int power = degree_ - 1; power >= 0; --power) {
      slope = slope * u + height;
      height = height * u + coef[power];
    }
    foot.residual[axis] = points.at(point, axis) - height;
    foot.velocity[axis] = slope * own.slope();
    squared_distance += square(foot.residual[axis]);
    squared_speed += square(foot.velocity[axis]);
  }
  foot.squared_distance = squared_distance;
  foot.squared_speed = squared_speed;
}

// No step is longer than its span, so that a foot does not leap to another stretch of the curve.
void PathCurve::descend(const Points& points, int point, Foot& foot, Foot& spare) const {
  double share = 1;
  for (int step = 0; step < kMostFootSteps && foot.squared_speed > 0; ++step) {
    const double along = share * dot(foot.residual.data(), foot.velocity.data(), dimensions_);
    if (square(along) <= kFootPrecision * foot.squared_distance * foot.squared_speed) return;
    const double width = tau_[foot.span + order()] - tau_[foot.span + degree_];
    const double reach = share * std::max(width, (upper_ - lower_) / points.size);
    spare.span = foot.span;
    look(points, point, foot.t + std::clamp(along / foot.squared_speed, -reach, reach), spare);
    if (spare.t == foot.t) return;
    if (spare.squared_distance < foot.squared_distance) {
      std::swap(foot, spare);
    } else {
      share /= 2;
    }
  }
}

double PathCurve::chord_between(double from, double to) const {
  const int first = span_of(from);
  const int last = span_of(to);
  double squares = 0;
  for (int axis = 0; axis < dimensions_; ++axis)
    squares += square(value(last, axis, to) - value(first, axis, from));
  return std::sqrt(squares);
}

double PathCurve::length_between(double from, double to, int& first_span) const {
  first_span = span_of(from, first_span);
  double sum = 0;
  for (int span = first_span; span < spans() && tau_[span + degree_] < to; ++span) {
    const double start = std::max(from, tau_[span + degree_]);
    const double stretch = std::min(to, tau_[span + order()]) - start;
    if (!(stretch > 0)) continue;
    const int chords =
        static_cast<int>(std::ceil(kChordsInSpan * stretch * frames_[span].slope() / 2));
    for (int chord = 0; chord < chords; ++chord) {
      const double tail = start + stretch * chord / chords;
      const double head = start + stretch * (chord + 1) / chords;
      double squares = 0;
      for (int axis = 0; axis < dimensions_; ++axis)
        squares += square(value(span, axis, head) - value(span, axis, tail));
      sum += std::sqrt(squares);
    }
  }
  return sum;
}

}  // namespace knotwise
