#include "optimize/gauss_newton.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

constexpr double kMostDamping = 1e12;
constexpr double kLeastDamping = 1e-8;
// Up to here a step is taken to show what the undamped one could gain.
constexpr double kLightDamping = 100;
// With more gaps than this closing at once, springs take a third of the time of the exact step.
constexpr int kMostExactRows = 24;
// A spring's stiffness, over that of the knots which it holds apart.
constexpr double kStiffness = 1e3;
// Holding some gaps open may close others, so springs are added this many times at most.
constexpr int kSpringPasses = 6;
// A pivot below this share of its diagonal entry is rounding, and calls for more damping.
constexpr double kStepPivot = 1e-14;
// So many steps that gain under a hundredth of the variance of the noise are as good as none.
constexpr int kSlowSteps = 20;
// The damping at the start of a bold descent, which then begins as plain Gauss-Newton.
constexpr double kBoldDamping = 1e-3;
// A step must gain this share of what was predicted: Armijo's usual constant.
constexpr double kLeastGainShare = 1e-4;
// The steps still to come are taken to gain at most so many times the next one.
constexpr double kRemainingSteps = 3;
// A knot's resistance: this share of its own curvature, and so many variances for all its room.
constexpr double kOwnResistance = 1e-4;
constexpr double kRoomResistance = 10;

// Marquardt's rule, for a step that gained this share of what was predicted.
double damping_after(double damping, double share) {
  const double factor = share > 0.7 ? 0.2 : (share < 0.25 ? 3 : 1);
  return std::max(damping * factor, kLeastDamping);
}

}  // namespace

Descent GaussNewton::minimize(Vector& tau, const Indices& free, double objective,
                              const Stopping& stopping) {
  Descent descent{objective, Status::kNothingToMove, 0};
  const auto stop = [&](Status status) {
    descent.status = status;
    return descent;
  };
  if (free.empty()) return descent;
  double damping = stopping.stride == Stride::kCautious ? 1 : kBoldDamping;
  double earlier_objective = objective;
  while (descent.iterations < stopping.max_iter) {
    if (descent.objective <= model_.resolution()) return stop(Status::kExactFit);
    if (stopping.watcher != nullptr) stopping.watcher->pulse(length(free));
    const double negligible =
        std::max({stopping.relative * descent.objective, stopping.absolute, model_.resolution()});
    prepare(tau, free, descent.objective, stopping.stride);

    // Raise the damping until a step goes downhill.
    double gain = 0;
    double predicted = 0;
    for (bool first_try = true;; first_try = false, damping *= 10) {
      if (damping > kMostDamping) return stop(Status::kStalled);
      if (!find_step(damping)) continue;
      predicted = predicted_gain();
      if (predicted <= negligible) {
        return stop(first_try && damping <= kLightDamping ? Status::kSmallGradient
                                                          : Status::kStalled);
      }
      if (descent.iterations > 1 &&
          descent.objective - kRemainingSteps * predicted > stopping.goal) {
        return stop(Status::kSlowProgress);
      }
      gain = descent.objective - take_step(tau, free);
      if (gain > kLeastGainShare * predicted) break;
    }

    const bool tiny_step = std::all_of(free.begin(), free.end(), [&](int knot) {
      return std::abs(trial_[knot] - tau[knot]) <=
             stopping.relative * (tau[knot + 1] - tau[knot - 1]);
    });
    model_.accept();
    tau.swap(trial_);
    descent.objective -= gain;
    ++descent.iterations;
    if (stopping.path != nullptr) stopping.path->add(length(free), descent.objective);

    const bool trusted = gain > predicted / 4 && damping <= kLightDamping;
    if (descent.objective <= model_.resolution()) return stop(Status::kExactFit);
    if (tiny_step && trusted) return stop(Status::kSmallStep);
    if (gain <= negligible && trusted) return stop(Status::kSmallChange);
    if (descent.iterations % kSlowSteps == 0) {
      const double variance = descent.objective / model_.observations();
      if (earlier_objective - descent.objective < variance / 100)
        return stop(Status::kSlowProgress);
      earlier_objective = descent.objective;
    }
    damping = damping_after(damping, gain / predicted);
  }
  return stop(Status::kMaxIter);
}

// A knot resists a step in proportion to how far it moves the curve, and, so that a knot with
// little effect stays near, to the share of its room that the step takes.
void GaussNewton::prepare(const Vector& tau, const Indices& free, double objective, Stride stride) {
  model_.linearize(free, system_);
  shape_rows_ = system_.constraints.size();
  spacing_.add_rows(tau, free, system_.knot_variables, stride == Stride::kCautious ? 0.5 : 1,
                    system_.constraints);
  const double variance = objective / model_.observations();
  resistance_.resize(free.size());
  for (int i = 0; i < length(free); ++i) {
    const int variable = system_.knot_variables[i];
    const double room = std::max(tau[free[i] + 1] - tau[free[i] - 1], spacing_.typical_gap());
    resistance_[i] = kOwnResistance * system_.matrix.at(variable, variable) +
                     kRoomResistance * variance / square(room);
  }
}

bool GaussNewton::factor_and_solve(double damping) {
  damped_ = system_.matrix;
  step_ = system_.rhs;
  for (int i = 0; i < length(resistance_); ++i) {
    const int variable = system_.knot_variables[i];
    damped_.at(variable, variable) += damping * resistance_[i];
  }
  const Constraints& rows = system_.constraints;
  for (const int row : stiff_rows_) {
    double weight = 0;
    for (int i = 0; i < rows.count(row); ++i) {
      weight = std::max(weight, kStiffness * damped_.at(rows.index(row)[i], rows.index(row)[i]));
    }
    damped_.add_outer(rows.index(row), rows.value(row), rows.count(row), weight);
    for (int i = 0; i < rows.count(row); ++i) {
      step_[rows.index(row)[i]] += weight * rows.limit(row).bound * rows.value(row)[i];
    }
  }
  factors_ = damped_;
  if (factors_.factor(kStepPivot) >= 0) return false;
  factors_.solve(step_.data());
  return true;
}

// Holds the gaps that the step would close by stiff springs, which keeps the system banded.
// take_step() removes what little they give way.
bool GaussNewton::stiffen_violated_rows(double damping) {
  const Constraints& rows = system_.constraints;
  std::vector<char> stiff(rows.size(), 0);
  for (int pass = 0; pass < kSpringPasses; ++pass) {
    const int before = length(stiff_rows_);
    for (int row = 0; row < rows.size(); ++row) {
      if (stiff[row] != 0 || rows.shortfall(row, step_) <= rows.limit(row).tolerance) continue;
      stiff[row] = 1;
      stiff_rows_.push_back(row);
    }
    if (length(stiff_rows_) == before) break;
    if (!factor_and_solve(damping)) return false;
  }
  return true;
}

bool GaussNewton::find_step(double damping) {
  stiff_rows_.clear();
  if (!factor_and_solve(damping)) return false;
  const Constraints& rows = system_.constraints;
  if (shape_rows_ == 0 && !spacing_.is_relative()) {
    int violated = 0;
    for (int row = 0; row < rows.size(); ++row) {
      violated += rows.shortfall(row, step_) > rows.limit(row).tolerance ? 1 : 0;
    }
    if (violated == 0) return true;
    if (violated > kMostExactRows) return stiffen_violated_rows(damping);
  }
  return program_.solve(damped_, factors_, rows, system_.active, step_);
}

double GaussNewton::predicted_gain() const {
  return 2 * dot(system_.rhs.data(), step_.data(), length(step_)) -
         system_.matrix.quadratic_form(step_);
}

double GaussNewton::take_step(const Vector& tau, const Indices& free) {
  trial_ = tau;
  for (int i = 0; i < length(free); ++i) trial_[free[i]] += step_[system_.knot_variables[i]];
  return spacing_.separate(trial_, free) ? model_.evaluate(trial_) : kInfinity;
}

}  // namespace knotwise
