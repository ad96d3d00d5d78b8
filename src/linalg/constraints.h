// Sparse linear constraints: row * x >= bound, or row * x == bound.
#ifndef KNOTWISE_LINALG_CONSTRAINTS_H_
#define KNOTWISE_LINALG_CONSTRAINTS_H_

#include <array>
#include <cmath>

#include "base/basics.h"

namespace knotwise {

// A row that touches the columns of at most two spans.
class SparseRow {
 public:
  void add(int index, double value) {
    int at = 0;
    while (at < size_ && index_[at] != index) ++at;
    if (at == size_) {
      index_.at(size_++) = index;
      value_[at] = 0;
    }
    value_[at] += value;
  }
  int size() const { return size_; }
  const int* index() const { return index_.data(); }
  const double* value() const { return value_.data(); }

 private:
  static constexpr int kCapacity = 8 * kMaxOrder;
  int size_ = 0;
  std::array<int, kCapacity> index_;
  std::array<double, kCapacity> value_;
};

class Constraints {
 public:
  struct Limit {
    double bound;
    double tolerance;  // a shortfall below this is rounding
    bool equality;
    int condition;  // the caller's name for what the row stands for
  };

  void clear() {
    start_.assign(1, 0);
    index_.clear();
    value_.clear();
    limits_.clear();
  }

  // Adds the row times `sign`.
  void add(const int* index, const double* value, int count, double sign, const Limit& limit) {
    for (int i = 0; i < count; ++i) {
      index_.push_back(index[i]);
      value_.push_back(sign * value[i]);
    }
    start_.push_back(length(index_));
    limits_.push_back(limit);
  }

  int size() const { return length(limits_); }
  const Limit& limit(int row) const { return limits_[row]; }
  int count(int row) const { return start_[row + 1] - start_[row]; }
  const int* index(int row) const { return index_.data() + start_[row]; }
  const double* value(int row) const { return value_.data() + start_[row]; }

  // bound - row * x: positive when an inequality is violated.
  double shortfall(int row, const Vector& x) const {
    double missing = limits_[row].bound;
    for (int i = start_[row]; i < start_[row + 1]; ++i) missing -= value_[i] * x[index_[i]];
    return missing;
  }

  // By how much the row is broken; not positive if it holds.
  double violation(int row, const Vector& x) const {
    return limits_[row].equality ? std::abs(shortfall(row, x)) : shortfall(row, x);
  }

  bool is_violated(int row, const Vector& x) const {
    return violation(row, x) > limits_[row].tolerance;
  }

  // Adds factor * row to x.
  void add_to(int row, double factor, Vector& x) const {
    for (int i = start_[row]; i < start_[row + 1]; ++i) x[index_[i]] += factor * value_[i];
  }

  bool is_tight(int row, const Vector& x) const {
    return shortfall(row, x) > -100 * limits_[row].tolerance;
  }

 private:
  Indices start_ = {0};
  Indices index_;
  Vector value_;
  std::vector<Limit> limits_;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_CONSTRAINTS_H_
