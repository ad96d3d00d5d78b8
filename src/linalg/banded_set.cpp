#include "linalg/banded_set.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// A stiff penalty on crowded knots costs the elimination digits, which each further pass regains.
// The passes have settled when one moves x by this share of its size; mostly the first does.
constexpr double kSettled = 1e-10;
constexpr int kMostPasses = 8;

double largest_entry(const Vector& values) {
  double largest = 0;
  for (const double value : values) largest = std::max(largest, std::abs(value));
  return largest;
}

}  // namespace

void BandedSet::begin(const Program& program) {
  program_ = &program;
  lengths_.resize(program.rows->size());
  for (int row = 0; row < length(lengths_); ++row) lengths_[row] = program.rough_length(row);
  held_.clear();
  is_stale_ = is_sound_ = true;
}

void BandedSet::hold(const Indices& rows) {
  is_sound_ = system_.factor(*program_->matrix, *program_->rows, rows, 0) < 0;
  is_stale_ = false;
  held_ = system_.held();
}

void BandedSet::append(int row) {
  held_.push_back(row);
  is_stale_ = true;
}

void BandedSet::drop(int position) {
  held_.erase(held_.begin() + position);
  is_stale_ = true;
}

// Brings the factors up to date. False if they cannot be used.
bool BandedSet::refresh() {
  if (is_stale_ && is_sound_) {
    is_sound_ = system_.factor(*program_->matrix, *program_->rows, held_, 0) < 0 &&
                system_.held().size() == held_.size();
    is_stale_ = false;
  }
  return is_sound_;
}

// The later passes leave the rows as they are: along a long run, their rounding alone moves x.
void BandedSet::minimum(Vector& x, Vector& multipliers) {
  x = program_->free_minimum;
  const double size = largest_entry(x);
  multipliers.assign(held_.size(), 0.0);
  meet(x);
  if (!is_sound_) return;
  is_sound_ = false;
  for (int pass = 0; pass < kMostPasses && !is_sound_; ++pass) {
    step_ = program_->downhill(x);
    std::fill(multipliers.begin(), multipliers.end(), 0.0);
    system_.solve(step_.data(), multipliers);
    add_multiple(x.data(), step_.data(), 1, length(x));
    is_sound_ = largest_entry(step_) <= kSettled * (size + largest_entry(x));
  }
  rescale(multipliers);
}

void BandedSet::meet(Vector& x) {
  if (!refresh()) return;
  Vector shortfalls(held_.size());
  for (int at = 0; at < length(held_); ++at)
    shortfalls[at] = program_->rows->shortfall(held_[at], x);
  step_.assign(x.size(), 0.0);
  system_.solve(step_.data(), shortfalls);
  add_multiple(x.data(), step_.data(), 1, length(x));
}

void BandedSet::respond(int row, double sign, Response& response) {
  if (!refresh()) return;
  response.scale = program_->unit_normal(row, sign, step_);
  response.direction.assign(program_->size(), 0.0);
  program_->rows->add_to(row, sign * response.scale, response.direction);
  response.shares.assign(held_.size(), 0.0);
  response.remainder = std::sqrt(system_.solve(response.direction.data(), response.shares));
  rescale(response.shares);
  for (double& share : response.shares) share = -share;
  lengths_[row] = 1 / response.scale;  // its multiplier will be in these units
}

void BandedSet::rescale(Vector& multipliers) const {
  for (int at = 0; at < length(held_); ++at) multipliers[at] *= lengths_[held_[at]];
}

}  // namespace knotwise
