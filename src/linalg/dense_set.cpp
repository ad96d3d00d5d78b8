#include "linalg/dense_set.h"

#include <algorithm>

#include "base/eigen.h"
#include "base/interrupt.h"

namespace knotwise {
namespace {

// A guessed row is held only if it is clearly independent; a later step can still add it.
constexpr double kClearRemainder = 1e-6;
// Gram-Schmidt is repeated unless this much of the row is left: any loss of orthogonality compounds
// from row to row.
constexpr double kHardlyCancelled = 0.9;
// Rows between two checks for an interrupt, which cost as much as a row of a small problem.
constexpr int kRowsPerCheck = 8;

Eigen::Map<Eigen::VectorXd> mapped(Vector& values) { return {values.data(), length(values)}; }

Eigen::Map<Eigen::MatrixXd> columns(Vector& values, int rows) {
  return {values.data(), rows, static_cast<Eigen::Index>(values.size()) / rows};
}

}  // namespace

void DenseSet::begin(const Program& program) {
  program_ = &program;
  hold({});
}

void DenseSet::hold(const Indices& rows) {
  held_.clear();
  scale_.clear();
  basis_.clear();
  for (int at = 0; at < length(rows); ++at) {
    if ((at + 1) % kRowsPerCheck == 0) allow_interrupt();
    split(rows[at], 1);
    if (remainder_ > kClearRemainder) append(rows[at]);
  }
}

void DenseSet::split(int row, double sign) {
  split_scale_ = sign * program_->unit_normal(row, sign, outside_);
  const auto basis = columns(basis_, program_->size());
  auto outside = mapped(outside_);
  inside_.assign(held_.size(), 0.0);
  remainder_ = 0;
  for (int pass = 0; pass < 2 && remainder_ < kHardlyCancelled; ++pass) {
    for (int at = 0; at < length(held_); ++at) {
      const double along = basis.col(at).dot(outside);
      inside_[at] += along;
      outside -= along * basis.col(at);
    }
    remainder_ = outside.norm();
  }
}

void DenseSet::append(int row) {
  const int position = length(held_);
  if (length(triangle_) == position) triangle_.emplace_back();
  triangle_[position] = inside_;
  triangle_[position].push_back(remainder_);
  mapped(outside_) /= remainder_;
  basis_.insert(basis_.end(), outside_.begin(), outside_.end());
  held_.push_back(row);
  scale_.push_back(split_scale_);
}

// Takes a column out of R and restores the triangle with Givens rotations.
void DenseSet::drop(int position) {
  held_.erase(held_.begin() + position);
  scale_.erase(scale_.begin() + position);
  const int count = length(held_);
  std::rotate(triangle_.begin() + position, triangle_.begin() + position + 1,
              triangle_.begin() + count + 1);
  auto basis = columns(basis_, program_->size());
  for (int at = position; at < count; ++at) {
    Eigen::JacobiRotation<double> turn;
    turn.makeGivens(triangle_[at][at], triangle_[at][at + 1]);
    for (int later = at; later < count; ++later) {
      Eigen::RowVector2d::Map(&triangle_[later][at]).applyOnTheRight(0, 1, turn);
    }
    basis.applyOnTheRight(at, at + 1, turn);
    triangle_[at].pop_back();
  }
  basis_.resize(static_cast<std::size_t>(count) * program_->size());
}

void DenseSet::minimum(Vector& x, Vector& multipliers) {
  x = program_->free_minimum;
  step_onto_rows(x, multipliers);
  back_substitute(multipliers);
}

void DenseSet::meet(Vector& x) { step_onto_rows(x, coordinates_); }

void DenseSet::respond(int row, double sign, Response& response) {
  split(row, sign);
  response.scale = std::abs(split_scale_);
  response.remainder = remainder_;
  response.direction = outside_;
  program_->factors->unwhiten(response.direction.data());
  response.shares = inside_;
  back_substitute(response.shares);
}

// `coordinates` gets those of the whitened step, in Q.
void DenseSet::step_onto_rows(Vector& x, Vector& coordinates) {
  coordinates.resize(held_.size());
  if (held_.empty()) return;
  const auto basis = columns(basis_, program_->size());
  step_.assign(x.size(), 0.0);
  for (int at = 0; at < length(held_); ++at) {
    const Vector& column = triangle_[at];
    const double missing = scale_[at] * program_->rows->shortfall(held_[at], x);
    coordinates[at] = (missing - dot(column.data(), coordinates.data(), at)) / column[at];
    mapped(step_) += coordinates[at] * basis.col(at);
  }
  program_->factors->unwhiten(step_.data());
  mapped(x) += mapped(step_);
}

void DenseSet::back_substitute(Vector& values) const {
  for (int at = length(held_) - 1; at >= 0; --at) {
    values[at] /= triangle_[at][at];
    add_multiple(values.data(), triangle_[at].data(), -values[at], at);
  }
}

}  // namespace knotwise
