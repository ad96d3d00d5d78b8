#include "linalg/active_set.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// The distance of a unit normal from the span of the active ones below which it may depend on them.
constexpr double kNearlyDependent = 1e-9;
// A dependent row that misses by no more than this many tolerances holds, but for rounding.
constexpr double kSlight = 1e3;
constexpr int kAttempts = 3;

}  // namespace

bool ActiveSet::solve(const Skyline& factors, const Constraints& rows, const Indices& guess,
                      Vector& x) {
  begin(factors, rows);
  leniency_ = 1;
  if (most_violated(x) < 0 && guess.empty()) return true;
  free_minimum_ = x;
  // Each step raises the objective, so in exact arithmetic no active set recurs. If rounding makes
  // the steps go round, they start again from a fresh factorisation with wider tolerances.
  for (int attempt = 0; attempt < kAttempts; ++attempt, leniency_ *= 10) {
    x = free_minimum_;
    warm_start(attempt == 0 ? guess : Indices(active_));
    for (int steps = 30 + 3 * size_; steps > 0; --steps) {
      catch_up(x);
      int row = most_violated(x);
      if (row < 0) {
        add_along_basis(coordinates_that_meet(x));  // takes out the rounding that has built up
        catch_up(x);
        row = most_violated(x);
      }
      if (row < 0) {
        std::fill(passed_over_.begin(), passed_over_.end(), 0);
        leniency_ *= 10 * kSlight;
        return most_violated(x) < 0;
      }
      if (enforce(row, rows.shortfall(row, x)) == Outcome::kConflict) return false;
      passed_over_[row] = 1;
    }
  }
  return false;
}

void ActiveSet::hold(const Skyline& factors, const Constraints& rows, const Indices& held) {
  begin(factors, rows);
  for (const int row : held) {
    if (row >= rows.size()) continue;
    load(row, 1);
    const double remainder = split_normal();
    if (remainder > 1e3 * kNearlyDependent) append(row, 1, remainder, 0);
  }
}

Vector ActiveSet::lost_direction(int position) const {
  Vector direction(basis(position), basis(position) + size_);
  factors_->unwhiten(direction.data());
  return direction;
}

void ActiveSet::begin(const Skyline& factors, const Constraints& rows) {
  factors_ = &factors;
  rows_ = &rows;
  size_ = factors.size();
  step_.assign(size_, 0.0);
  pending_.assign(size_, 0.0);
  passed_over_.assign(rows.size(), 0);
  active_.clear();
  conflict_.clear();
  scale_.clear();
  multiplier_.clear();
  basis_.clear();
}

// Holds the guessed rows as equalities, and lets go of those that pull the wrong way.
void ActiveSet::warm_start(const Indices& guess) {
  hold(*factors_, *rows_, guess);
  while (!active_.empty()) {
    const Vector coordinates = coordinates_that_meet(free_minimum_);
    multiplier_ = coordinates;
    back_substitute(multiplier_);
    const int before = length(active_);
    for (int at = before - 1; at >= 0; --at) {
      if (multiplier_[at] < 0 && !rows_->limit(active_[at]).equality) drop(at);
    }
    if (length(active_) == before) {
      add_along_basis(coordinates);
      return;
    }
  }
}

int ActiveSet::most_violated(const Vector& x) const {
  int worst = -1;
  double worst_ratio = leniency_;
  for (int row = 0; row < rows_->size(); ++row) {
    if (passed_over_[row] != 0) continue;
    const Constraints::Limit& limit = rows_->limit(row);
    const double shortfall = rows_->shortfall(row, x);
    const double violation = limit.equality ? std::abs(shortfall) : shortfall;
    if (violation > worst_ratio * limit.tolerance) {
      worst = row;
      worst_ratio = violation / limit.tolerance;
    }
  }
  return worst;
}

ActiveSet::Outcome ActiveSet::enforce(int row, double shortfall) {
  const double sign = shortfall > 0 ? 1 : -1;
  const bool slight = std::abs(shortfall) <= kSlight * leniency_ * rows_->limit(row).tolerance;
  load(row, sign);
  const double target = std::abs(shortfall) * normal_scale_;
  double multiplier = 0;
  while (true) {
    const double remainder = split_normal();
    if (remainder <= kNearlyDependent && slight && multiplier == 0) return Outcome::kRedundant;
    shares_ = inside_;
    back_substitute(shares_);

    // Rows at crowded knots are nearly dependent in earnest. They differ from rows that are so by
    // rounding in that a step of ordinary length meets them.
    const double missing = std::max(target - dot(normal_.data(), pending_.data(), size_), 0.0);
    const bool dependent =
        remainder <= kNearlyDependent &&
        (remainder < 1e-15 || square(missing) > 1e6 * excess() * square(remainder));
    double stride = dependent ? kInfinity : missing / square(remainder);
    int blocking = -1;
    for (int at = 0; at < length(active_); ++at) {
      if (shares_[at] > (dependent ? kNearlyDependent : 0) && !rows_->limit(active_[at]).equality &&
          multiplier_[at] < stride * shares_[at]) {
        stride = std::max(multiplier_[at], 0.0) / shares_[at];
        blocking = at;
      }
    }
    if (stride == kInfinity) {
      record_conflict(row);
      return Outcome::kConflict;
    }
    if (!dependent) add_multiple(pending_.data(), outside_.data(), stride, size_);
    add_multiple(multiplier_.data(), shares_.data(), -stride, length(active_));
    multiplier += stride;
    if (blocking < 0) {
      append(row, sign, remainder, multiplier);
      return Outcome::kAdded;
    }
    drop(blocking);
  }
}

void ActiveSet::record_conflict(int row) {
  conflict_ = {rows_->limit(row).condition};
  for (int at = 0; at < length(active_); ++at) {
    if (std::abs(shares_[at]) > 1e-7) conflict_.push_back(rows_->limit(active_[at]).condition);
  }
}

void ActiveSet::load(int row, double sign) {
  normal_.assign(size_, 0.0);
  for (int i = 0; i < rows_->count(row); ++i) {
    normal_[rows_->index(row)[i]] = sign * rows_->value(row)[i];
  }
  factors_->whiten(normal_.data());
  const double norm = std::sqrt(dot(normal_.data(), normal_.data(), size_));
  normal_scale_ = norm > 0 ? 1 / norm : 1;
  for (double& entry : normal_) entry *= normal_scale_;
}

// Gram-Schmidt, repeated unless it hardly cancelled: any loss of orthogonality compounds from row
// to row. Returns the length of the part outside Q.
double ActiveSet::split_normal() {
  outside_ = normal_;
  inside_.assign(active_.size(), 0.0);
  double remainder = 0;
  for (int pass = 0; pass < 2 && remainder < 0.9; ++pass) {
    for (int at = 0; at < length(active_); ++at) {
      const double along = dot(basis(at), outside_.data(), size_);
      inside_[at] += along;
      add_multiple(outside_.data(), basis(at), -along, size_);
    }
    remainder = std::sqrt(dot(outside_.data(), outside_.data(), size_));
  }
  return remainder;
}

void ActiveSet::append(int row, double sign, double remainder, double multiplier) {
  const int position = length(active_);
  if (length(triangle_) == position) triangle_.emplace_back();
  triangle_[position] = inside_;
  triangle_[position].push_back(remainder);
  for (const double entry : outside_) basis_.push_back(entry / remainder);
  active_.push_back(row);
  scale_.push_back(sign * normal_scale_);
  multiplier_.push_back(multiplier);
  passed_over_[row] = 1;
}

// Takes a column out of R and restores the triangle with Givens rotations.
void ActiveSet::drop(int position) {
  active_.erase(active_.begin() + position);
  scale_.erase(scale_.begin() + position);
  multiplier_.erase(multiplier_.begin() + position);
  const int count = length(active_);
  std::rotate(triangle_.begin() + position, triangle_.begin() + position + 1,
              triangle_.begin() + count + 1);
  for (int at = position; at < count; ++at) {
    const double radius = std::sqrt(square(triangle_[at][at]) + square(triangle_[at][at + 1]));
    const double cosine = triangle_[at][at] / radius;
    const double sine = triangle_[at][at + 1] / radius;
    const auto turn = [&](double& upper, double& lower) {
      const double rotated = cosine * upper + sine * lower;
      lower = cosine * lower - sine * upper;
      upper = rotated;
    };
    for (int later = at; later < count; ++later)
      turn(triangle_[later][at], triangle_[later][at + 1]);
    for (int i = 0; i < size_; ++i) turn(basis(at)[i], basis(at + 1)[i]);
    triangle_[at].pop_back();
  }
  basis_.resize(static_cast<std::size_t>(count) * size_);
  // What the old set implied, the new one may not.
  std::fill(passed_over_.begin(), passed_over_.end(), 0);
  for (const int row : active_) passed_over_[row] = 1;
}

// The shortest step from x onto all active rows, in the coordinates of Q.
Vector ActiveSet::coordinates_that_meet(const Vector& x) const {
  Vector coordinates(active_.size());
  for (int at = 0; at < length(active_); ++at) {
    const Vector& column = triangle_[at];
    coordinates[at] = (scale_[at] * rows_->shortfall(active_[at], x) -
                       dot(column.data(), coordinates.data(), at)) /
                      column[at];
  }
  return coordinates;
}

void ActiveSet::back_substitute(Vector& values) const {
  for (int at = length(active_) - 1; at >= 0; --at) {
    values[at] /= triangle_[at][at];
    add_multiple(values.data(), triangle_[at].data(), -values[at], at);
  }
}

void ActiveSet::add_along_basis(const Vector& coordinates) {
  for (int at = 0; at < length(active_); ++at) {
    add_multiple(pending_.data(), basis(at), coordinates[at], size_);
  }
}

// The free minimum of an ill-conditioned problem can be vast. Moving x by increments, rather than
// from there each time, lets later steps correct what earlier ones lost to cancellation.
void ActiveSet::catch_up(Vector& x) {
  add_multiple(step_.data(), pending_.data(), 1, size_);
  factors_->unwhiten(pending_.data());
  add_multiple(x.data(), pending_.data(), 1, size_);
  std::fill(pending_.begin(), pending_.end(), 0.0);
}

}  // namespace knotwise
