#include "optimize/spacing.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "select/constants.h"

namespace knotwise {

Spacing::Spacing(const Sites& sites, const Control& control)
    : sites_(sites), ratio_(control.min_ratio) {
  Vector gaps;
  for (int site = 1; site < sites.size; site += sites.size / kSampledGaps + 1) {
    gaps.push_back(sites.x[site] - sites.x[site - 1]);
  }
  std::sort(gaps.begin(), gaps.end());
  typical_gap_ = gaps[gaps.size() / 2];
  gap_ = control.min_gap >= 0 ? control.min_gap : kSpacingShare * gaps[gaps.size() / 10];
  const double first = sites.x[0];
  const double last = sites.x[sites.size - 1];
  gap_ = std::max({gap_, 1e-6 * gaps[gaps.size() / 10], 1e-12 * (last - first),
                   4 * kEpsilon * std::max(std::abs(first), std::abs(last))});
}

double Spacing::lowest(double left) const { return std::max(left, sites_.x[0]) + gap_; }

double Spacing::highest(double right) const {
  return std::min(right, sites_.x[sites_.size - 1]) - gap_;
}

void Spacing::add_rows(const Vector& tau, const Indices& free, const Indices& variables,
                       double share, Constraints& rows) const {
  for (int i = 0; i < length(free); ++i) {
    const int knot = free[i];
    const bool left_free = i > 0 && free[i - 1] == knot - 1;
    const bool right_free = i + 1 < length(free) && free[i + 1] == knot + 1;
    // left * (step of the knot before) + own * (this step) + right * (the next) >= -room
    const auto add = [&](double left, double own, double right, double room) {
      SparseRow row;
      if (left_free && left != 0) row.add(variables[i - 1], left);
      row.add(variables[i], own);
      if (right_free && right != 0) row.add(variables[i + 1], right);
      rows.add(row.index(), row.value(), row.size(), 1, {-room, 1e-4 * gap_, false, -1});
    };
    const double before = tau[knot] - tau[knot - 1];
    const double after = tau[knot + 1] - tau[knot];
    add(-1, 1, 0,
        std::min(share * before, left_free ? before - gap_ : tau[knot] - lowest(tau[knot - 1])));
    if (!right_free) add(0, -1, 0, std::min(share * after, highest(tau[knot + 1]) - tau[knot]));
    if (is_relative()) {
      add(ratio_ - 1, 1, -ratio_, before - ratio_ * (before + after));
      add(ratio_, -1, 1 - ratio_, after - ratio_ * (before + after));
    }
  }
}

bool Spacing::separate(Vector& tau, const Indices& free) const {
  for (const int knot : free) tau[knot] = std::max(tau[knot], lowest(tau[knot - 1]));
  for (int i = length(free) - 1; i >= 0; --i) {
    tau[free[i]] = std::min(tau[free[i]], highest(tau[free[i] + 1]));
  }
  return std::all_of(free.begin(), free.end(), [&](int knot) {
    const double rounding = 2 * kEpsilon * std::abs(tau[knot]);
    return tau[knot] >= lowest(tau[knot - 1]) - std::min(gap_ / 2, 1e-9 * gap_ + rounding);
  });
}

bool Spacing::enforce(Vector& tau, const Indices& free) const {
  if (is_relative() && !free.empty()) {
    Indices variables(free.size());
    std::iota(variables.begin(), variables.end(), 0);
    Constraints rows;
    add_rows(tau, free, variables, 1, rows);
    Skyline identity;
    identity.reset_band(length(free), 0);
    for (const int i : variables) identity.at(i, i) = 1;
    Vector step(free.size(), 0.0);
    if (!QuadraticProgram().solve(identity, identity, rows, {}, step)) return false;
    for (const int i : variables) tau[free[i]] += step[i];
  }
  return separate(tau, free);
}

Indices free_knots(const Vector& tau, int degree, const Vector& fixed) {
  Indices free;
  for (int knot = degree + 1; knot < count_coef(tau, degree); ++knot) {
    if (!std::binary_search(fixed.begin(), fixed.end(), tau[knot])) free.push_back(knot);
  }
  return free;
}

}  // namespace knotwise
