#include "linalg/interior_point.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// About twice what a program with a solution takes.
constexpr int kMostSteps = 80;
// The share of the way to the boundary that a step may go.
constexpr double kNearBoundary = 0.995;
// Before the last step: the duality gap as a share of the excess, and what is left of the
// residuals.
constexpr double kFinalGap = 1e-13;
constexpr double kFinalResidual = 1e-11;
// Dependent rows leave no interior but for rounding. Below this gap, a short stride is a sign of
// it.
constexpr double kRoundedGap = 1e-11;
constexpr double kShortStride = 0.9;
// Strides shrink to nothing when the rows contradict each other.
constexpr double kStalledStride = 1e-8;

}  // namespace

InteriorPoint::InteriorPoint(const Program& program)
    : program_(program), all_rows_(program.rows->size()) {
  std::iota(all_rows_.begin(), all_rows_.end(), 0);
  for (const int row : all_rows_) {
    if (!program.rows->limit(row).equality) inequalities_.push_back(row);
  }
  number_variables();
  tie_slacks();
  start();
}

// Each slack comes just before the first variable of its row, or before the border.
void InteriorPoint::number_variables() {
  const Constraints& rows = *program_.rows;
  const Skyline& matrix = *program_.matrix;
  const int border = matrix.border();
  std::vector<Indices> before(matrix.size() + 1);
  for (const int row : inequalities_) {
    int first = border;
    for (int i = 0; i < rows.count(row); ++i) first = std::min(first, rows.index(row)[i]);
    before[first].push_back(row);
  }
  place_of_slack_.assign(rows.size(), -1);
  Indices envelope;
  for (int i = 0; i <= matrix.size(); ++i) {
    for (const int row : before[i]) {
      place_of_slack_[row] = length(envelope);
      envelope.push_back(length(envelope));
    }
    if (i == matrix.size()) break;
    place_of_variable_.push_back(length(envelope));
    envelope.push_back(i >= border ? 0 : place_of_variable_[matrix.first(i)]);
  }
  matrix_.reset(envelope);
  for (int i = 0; i < matrix.size(); ++i) {
    double* entries = matrix_.row(place_of_variable_[i]);
    for (int j = matrix.first(i); j <= i; ++j) entries[place_of_variable_[j]] = matrix.row(i)[j];
  }
}

void InteriorPoint::tie_slacks() {
  const Constraints& rows = *program_.rows;
  Indices index;
  Vector value;
  for (const int row : all_rows_) {
    index.assign(rows.index(row), rows.index(row) + rows.count(row));
    value.assign(rows.value(row), rows.value(row) + rows.count(row));
    for (int& variable : index) variable = place_of_variable_[variable];
    if (place_of_slack_[row] >= 0) {
      index.push_back(place_of_slack_[row]);
      value.push_back(-1);
    }
    ties_.add(index.data(), value.data(), length(index), 1, rows.limit(row));
  }
}

// From the free minimum, with slacks as large as that or its worst violation, and multipliers that
// could add up along the whole band. Both are far quicker to shrink than to grow.
void InteriorPoint::start() {
  const Constraints& rows = *program_.rows;
  point_ = {program_.free_minimum, Vector(rows.size(), 0.0), Vector(rows.size(), 0.0)};
  step_ = point_;
  Vector lengths(rows.size());
  double worst = std::sqrt(program_.excess(Vector(program_.size(), 0.0)) / program_.size());
  for (const int row : all_rows_) {
    lengths[row] = program_.rough_length(row);
    stiffness_.push_back(1 / square(lengths[row]));
    worst = std::max(worst, rows.violation(row, point_.x) / lengths[row]);
  }
  for (const int row : inequalities_) {
    point_.slack[row] = std::max(-rows.shortfall(row, point_.x), worst * lengths[row]);
    point_.multiplier[row] = program_.size() * square(worst) / point_.slack[row];
  }
}

bool InteriorPoint::solve() {
  if (inequalities_.empty()) return false;
  double residual = 1;
  for (int steps = 0; steps < kMostSteps && factor(); ++steps) {
    allow_interrupt();
    std::fill(step_.slack.begin(), step_.slack.end(), 0.0);
    find_step(0);
    const double gap = gap_after(0);
    const double centring = std::pow(gap_after(std::min(longest_stride(), 1.0)) / gap, 3);
    find_step(centring * gap / length(inequalities_));
    const double stride = std::min(kNearBoundary * longest_stride(), 1.0);
    if (!(stride > kStalledStride)) return false;
    const double relative_gap = gap / program_.excess(point_.x);
    const bool is_feasible = residual < kFinalResidual;
    if (is_feasible && relative_gap < kRoundedGap && stride < kShortStride) return true;
    note_binding_rows();
    advance(stride);
    if (is_feasible && relative_gap < kFinalGap) return true;
    residual *= 1 - stride;
  }
  return false;
}

// Tapia's indicator: of slack and multiplier, the one that ends at zero shrinks by the larger
// share.
void InteriorPoint::note_binding_rows() {
  binding_.clear();
  for (const int row : all_rows_) {
    if (place_of_slack_[row] < 0 ||
        step_.slack[row] * point_.multiplier[row] < step_.multiplier[row] * point_.slack[row]) {
      binding_.push_back(row);
    }
  }
}

bool InteriorPoint::factor() {
  for (const int row : inequalities_) {
    const int place = place_of_slack_[row];
    matrix_.at(place, place) = point_.multiplier[row] / point_.slack[row];
  }
  return system_.factor(matrix_, ties_, all_rows_, 0) < 0;
}

// Newton's step towards slack * multiplier = target, less the product of their last steps.
void InteriorPoint::find_step(double target) {
  const Vector downhill = program_.downhill(point_.x);
  Vector joint(matrix_.size());
  for (int i = 0; i < length(downhill); ++i) joint[place_of_variable_[i]] = downhill[i];
  Vector aims(all_rows_.size());
  for (const int row : inequalities_) {
    aims[row] = target - step_.slack[row] * step_.multiplier[row];
    joint[place_of_slack_[row]] = aims[row] / point_.slack[row];
  }
  Vector values;
  for (const int row : system_.held()) {
    values.push_back(program_.rows->shortfall(row, point_.x) + point_.slack[row]);
  }
  system_.solve(joint.data(), values);

  for (int i = 0; i < length(downhill); ++i) step_.x[i] = joint[place_of_variable_[i]];
  Vector multipliers(all_rows_.size(), 0.0);
  for (int at = 0; at < length(values); ++at) multipliers[system_.held()[at]] = values[at];
  // The smaller of slack and multiplier is lost in rounding, so it follows from the larger.
  for (const int row : inequalities_) {
    const double slack = point_.slack[row];
    const double multiplier = point_.multiplier[row];
    if (multiplier > stiffness_[row] * slack) {
      step_.multiplier[row] = multipliers[row] - multiplier;
      step_.slack[row] = (aims[row] - slack * multipliers[row]) / multiplier;
    } else {
      step_.slack[row] = joint[place_of_slack_[row]];
      step_.multiplier[row] = (aims[row] - multiplier * (slack + step_.slack[row])) / slack;
    }
  }
}

double InteriorPoint::longest_stride() const {
  double steepest = 0;
  for (const int row : inequalities_) {
    steepest = std::max({steepest, -step_.slack[row] / point_.slack[row],
                         -step_.multiplier[row] / point_.multiplier[row]});
  }
  return steepest > 0 ? 1 / steepest : kInfinity;
}

double InteriorPoint::gap_after(double stride) const {
  double gap = 0;
  for (const int row : inequalities_) {
    gap += (point_.slack[row] + stride * step_.slack[row]) *
           (point_.multiplier[row] + stride * step_.multiplier[row]);
  }
  return gap;
}

void InteriorPoint::advance(double stride) {
  add_multiple(point_.x.data(), step_.x.data(), stride, length(point_.x));
  for (const int row : inequalities_) {
    point_.slack[row] += stride * step_.slack[row];
    point_.multiplier[row] += stride * step_.multiplier[row];
  }
}

}  // namespace knotwise
