#include "search/curve_model.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// Up to here a shaped curve is quick to solve whole, which is exact where a slice is not.
constexpr int kFewSpans = 24;
// What the seam of a cycle does to a curve falls by about half in each span.
constexpr int kSeamSpans = 12;

Problem opened(Problem problem) {
  problem.wraps = false;
  return problem;
}

// Whether a slice of the knots can stand for the whole. The discrete penalty, a turning point and
// numbered spans all depend on knots outside it.
bool splits_by_span(const Problem& problem) {
  const auto is_global = [](const Demand& demand) {
    return demand.turns || demand.first_span >= 0;
  };
  if (problem.wraps && !problem.shape.empty()) return false;
  return !problem.precise && !problem.penalty.has_discrete_part() &&
         std::none_of(problem.shape.begin(), problem.shape.end(), is_global);
}

}  // namespace

CurveModel::CurveModel(const Problem& problem, const Control& control, double variance)
    : solver_(opened(problem)),
      is_whole_cycle_(problem.wraps),
      jacobian_(control.jacobian),
      local_(splits_by_span(problem)) {
  if (problem.wraps) cycle_.emplace(problem);
  if (control.min_gap < 0) guard_.emplace(*problem.sample, variance);
}

double CurveModel::evaluate(const Vector& tau) {
  if (!solver().solve(tau, has_current_ ? &current_ : nullptr, trial_)) return kInfinity;
  const double risk = variance_ > 0 && !cycle_ ? variance_ * (*ends_)(trial_) : 0;
  const double swing = guard_ ? std::max(guard_->cost(trial_) - forgiven_, 0.0) : 0;
  return trial_.objective + risk + swing;
}

void CurveModel::accept() {
  std::swap(current_, trial_);
  has_current_ = true;
  if (expects_whole_) whole_coef_ = current_.coef;
  expects_whole_ = false;
}

void CurveModel::linearize(const Indices& free, StepSystem& system) {
  linearizer_.build(solver(), current_, free, KnotColumn::kCompact, jacobian_, system);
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
  whole_coef_.clear();
  is_whole_cycle_ = cycle_.has_value();
  is_chain_stale_ = false;
  if (!local_) return;
  solver_.assemble(tau, has_current_ ? &current_ : nullptr, trial_);
  chain_.reset(trial_);
}

bool CurveModel::is_near_seam(const Vector& tau, int first, int last) const {
  const int reach = kSeamSpans + solver_.problem().order();
  return cycle_ && (first < reach || last >= length(tau) - reach);
}

// A span's block depends on `degree` knots to either side, so the slice reaches that much further.
Slice CurveModel::focus(const Vector& tau, int first, int last) {
  if (!local_) return {0, length(tau)};
  const bool is_whole = is_near_seam(tau, first, last);
  if (!is_whole && is_chain_stale_) restart(tau);
  is_whole_cycle_ = is_whole;
  if (is_whole) return {0, length(tau)};
  const int degree = solver_.problem().degree();
  const int spans = count_spans(tau, degree);
  // Held ends need some more room for the curve to adapt in.
  const bool can_hold = !whole_coef_.empty() && spans > kFewSpans;
  const int margin = !is_shaped() ? 0 : (can_hold ? degree + 1 : spans);
  const int first_span = std::max(first - 2 * degree - margin, 0);
  const int last_span = std::min(last + margin, spans);
  Surroundings outside = chain_.surroundings(first_span, last_span);
  if (is_shaped() && first_span > 0) outside.held_left = &whole_coef_[first_span];
  if (is_shaped() && last_span < spans) outside.held_right = &whole_coef_[last_span];
  expects_whole_ = is_shaped() && first_span == 0 && last_span == spans;
  solver_.surround(outside);
  return {first_span, last_span + 2 * degree + 1};
}

void CurveModel::commit(int begin, int width) {
  is_chain_stale_ = is_whole_cycle_;
  if (!local_ || is_whole_cycle_) return;
  const int degree = solver_.problem().degree();
  chain_.replace(begin, width - 2 * degree - 1, current_);
  if (whole_coef_.empty()) return;
  const auto old = whole_coef_.begin() + begin;
  // Without a change of size, nothing moves, and the surroundings of the slice stay valid.
  const int change = length(current_.tau) - width;
  if (change > 0) whole_coef_.insert(old, change, 0.0);
  if (change < 0) whole_coef_.erase(old, old - change);
  std::copy(current_.coef.begin(), current_.coef.end(), whole_coef_.begin() + begin);
}

}  // namespace knotwise
