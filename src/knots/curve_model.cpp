#include "knots/curve_model.h"

#include <algorithm>
#include <cmath>

namespace knotwise {

CurveModel::CurveModel(const Problem& problem, const Control& control, double variance)
    : solver_(problem),
      jacobian_(control.jacobian),
      local_(problem.shape.empty() && !problem.penalty.has_discrete_part() && !problem.precise) {
  if (control.min_gap < 0) guard_.emplace(*problem.sample, variance);
}

double CurveModel::evaluate(const Vector& tau) {
  if (!solver_.solve(tau, has_current_ ? &current_ : nullptr, trial_)) return kInfinity;
  return trial_.objective + (guard_ ? std::max(guard_->cost(trial_) - forgiven_, 0.0) : 0);
}

void CurveModel::accept() {
  std::swap(current_, trial_);
  has_current_ = true;
}

void CurveModel::linearize(const Indices& free, StepSystem& system) {
  linearizer_.build(solver_, current_, free, KnotColumn::kCompact, jacobian_, system);
}

double CurveModel::resolution() const {
  const Problem& problem = solver_.problem();
  const Sample& sample = *problem.sample;
  const double in_the_data = sample.total_weight() * square(4 * kEpsilon * sample.centre());
  const double in_the_sums = (problem.precise ? 1e-28 : 1e-14) * sample.total_squares();
  return in_the_data + in_the_sums + std::numeric_limits<double>::min();
}

void CurveModel::restart(const Vector& tau) {
  solver_.surround({});
  if (!local_) return;
  solver_.assemble(tau, has_current_ ? &current_ : nullptr, trial_);
  chain_.reset(trial_);
}

// A span's block depends on `degree` knots to either side, so the slice reaches that much further.
Slice CurveModel::focus(const Vector& tau, int first, int last) {
  if (!local_) return {0, length(tau)};
  const int degree = solver_.problem().degree();
  const int first_span = std::max(first - 2 * degree, 0);
  const int last_span = std::min(last, count_spans(tau, degree));
  solver_.surround(chain_.surroundings(first_span, last_span));
  return {first_span, last_span + 2 * degree + 1};
}

void CurveModel::commit(int begin, int width) {
  if (local_) chain_.replace(begin, width - 2 * solver_.problem().degree() - 1, current_);
}

}  // namespace knotwise
