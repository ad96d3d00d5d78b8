#include "path/feet.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// The weight along the curve starts here, and changes by this factor as steps succeed or fail. The
// least keeps the step determined on a straight stretch.
constexpr double kFirstDamping = 0.01;
constexpr double kDampingFactor = 5;
constexpr double kLeastDamping = 1e-6;
// Steps end when a lightly damped one gains under this share: a knot in hundreds is worth more.
constexpr double kLeastGain = 1e-3;
constexpr int kMostSteps = 25;
// Between two points a curve may be this many times as long as their chord, or one beside it. A
// half circle just exceeds that.
constexpr double kFreeDetour = 1.5;
// A pivot below this share of its diagonal entry is rounding.
constexpr double kLeastPivot = 1e-13;

class Sliding {
 public:
  Sliding(const Points& points, PathCurve& curve, Vector& t)
      : points_(points), curve_(curve), t_(t), width_(curve.order() * points.dimensions) {}

  void run() {
    double objective = measure(curve_, t_);
    double damping = kFirstDamping;
    for (int step = 0; step < kMostSteps && objective > 0; ++step) {
      PathCurve curve = curve_;
      Vector t = t_;
      const double found = try_step(damping, curve, t);
      if (!(found < objective)) {
        if (damping == 1) return;
        damping = std::min(damping * square(kDampingFactor), 1.0);
        continue;
      }
      curve_ = std::move(curve);
      t_ = std::move(t);
      if (objective - found < kLeastGain * objective && step > 0) return;
      objective = found;
      damping = std::max(damping / kDampingFactor, kLeastDamping);
    }
  }

 private:
  double try_step(double damping, PathCurve& curve, Vector& t) {
    assemble(damping);
    if (matrix_.factor(kLeastPivot) >= 0) return kInfinity;
    matrix_.solve(step_.data());
    curve.move_by(step_);
    find_feet(curve, t);
    return measure(curve, t);
  }

  double measure(const PathCurve& curve, const Vector& t) {
    double sum = detours_of(points_, curve, t).cost;
    for (int point = 0; point < points_.size; ++point) {
      allow_interrupt_at(point);
      curve.look(points_, point, t[point], foot_);
      sum += foot_.squared_distance;
    }
    return sum;
  }

  bool is_held(int point) const {
    return t_[point] == t_[0] || (!points_.is_closed && t_[point] == t_.back());
  }

  void find_feet(const PathCurve& curve, Vector& t) {
    Vector weights(t.size());
    for (int point = 0; point < points_.size; ++point) {
      allow_interrupt_at(point);
      curve.look(points_, point, t[point], foot_);
      curve.descend(points_, point, foot_, spare_);
      t[point] = foot_.t;
      weights[point] = foot_.squared_speed + std::numeric_limits<double>::min();
    }
    make_rising(t, weights);
    const double last = points_.is_closed ? std::nextafter(curve.upper(), -kInfinity) : t_.back();
    for (double& value : t) value = std::clamp(value, t_[0], last);
    t[0] = t_[0];
    if (!points_.is_closed) t.back() = last;
  }

  void shape_envelope() {
    Indices first(curve_.variables());
    std::iota(first.begin(), first.end(), 0);
    for (int span = 0; span < curve_.spans(); ++span) {
      int lowest = curve_.variables();
      for (int i = 0; i < curve_.order(); ++i) lowest = std::min(lowest, curve_.variable(span, i));
      for (int slot = 0; slot < width_; ++slot)
        first[variable(span, slot)] = std::min(first[variable(span, slot)], lowest);
    }
    matrix_.reset(first);
    step_.assign(first.size(), 0.0);
  }

  void assemble(double damping) {
    shape_envelope();
    block_.assign(static_cast<std::size_t>(width_) * width_, 0.0);
    int span = 0;
    for (int point = 0; point < points_.size; ++point) {
      allow_interrupt_at(point);
      curve_.look(points_, point, t_[point], foot_);
      if (foot_.span != span) flush(span);
      span = foot_.span;
      const bool slides = !is_held(point) && foot_.squared_speed > 0;
      add_foot(slides ? (1 - damping) / foot_.squared_speed : 0);
    }
    flush(span);
  }

  // Adds the lower half of the point's least squares, less `relief` times their part along the
  // velocity.
  void add_foot(double relief) {
    const int dimensions = points_.dimensions;
    const Polynomial basis = curve_.basis_at(foot_);
    along_.resize(width_);
    for (int i = 0, slot = 0; i < curve_.order(); ++i) {
      const int first = curve_.variable(foot_.span, i);
      for (int axis = 0; axis < dimensions; ++axis, ++slot) {
        along_[slot] = basis[i] * foot_.velocity[axis];
        step_[first + axis] += basis[i] * foot_.residual[axis];
        double* row = &block_[slot * width_];
        add_multiple(row, along_.data(), -relief * along_[slot], slot + 1);
        for (int j = 0; j <= i; ++j) row[j * dimensions + axis] += basis[i] * basis[j];
      }
    }
  }

  // On a short cycle, two B-splines of a span can share their variables.
  void flush(int span) {
    for (int a = 0; a < width_; ++a) {
      for (int b = 0; b <= a; ++b) {
        const int row = variable(span, a);
        const int column = variable(span, b);
        matrix_.at(row, column) += (a != b && row == column ? 2 : 1) * block_[a * width_ + b];
      }
    }
    std::fill(block_.begin(), block_.end(), 0.0);
  }

  int variable(int span, int slot) const {
    return curve_.variable(span, slot / points_.dimensions) + slot % points_.dimensions;
  }

  const Points& points_;
  PathCurve& curve_;
  Vector& t_;
  int width_;  // the variables of a span
  Skyline matrix_;
  Vector step_;
  Vector block_;
  Vector along_;
  Foot foot_;
  Foot spare_;
};

}  // namespace

// A detour that goes out and comes back reaches half its length. It costs as any swing does.
Detours detours_of(const Points& points, const PathCurve& curve, const Vector& t) {
  const int steps = points.is_closed ? points.size : points.size - 1;
  const auto end_of = [&](int step) {
    return step + 1 < points.size ? t[step + 1] : curve.upper();
  };
  const auto chord = [&](int step) {
    const int own = points.is_closed ? modulo(step, steps) : std::clamp(step, 0, steps - 1);
    return curve.chord_between(t[own], end_of(own));
  };
  Detours detours;
  for (int step = 0, span = 0; step < steps; ++step) {
    allow_interrupt_at(step);
    const double arc = curve.length_between(t[step], end_of(step), span);
    if (arc <= kFreeDetour * points.distance(step, (step + 1) % points.size)) continue;
    const double straight = std::max({chord(step - 1), chord(step), chord(step + 1)});
    const double reach = std::max(arc - kFreeDetour * straight, 0.0) / 2;
    detours.cost += kSwingSeverity * square(reach);
    detours.farthest = std::max(detours.farthest, reach);
  }
  return detours;
}

void fit_parameters(const Points& points, PathCurve& curve, Vector& t) {
  Sliding(points, curve, t).run();
}

}  // namespace knotwise
