// A small dense symmetric matrix whose variables come and go.
#ifndef KNOTWISE_LINALG_PACKED_SYMMETRIC_H_
#define KNOTWISE_LINALG_PACKED_SYMMETRIC_H_

#include <algorithm>
#include <cstddef>

#include "base/basics.h"

namespace knotwise {

class PackedSymmetric {
 public:
  int size() const { return size_; }
  // From column 0 to the diagonal.
  double* row(int i) { return values_.data() + start(i); }
  double& at(int i, int j) { return i < j ? row(j)[i] : row(i)[j]; }

  // Cuts off the last variables, or adds some whose entries are zero.
  void resize(int size) {
    if (values_.size() < start(size)) values_.resize(start(size));
    if (size > size_) std::fill(row(size_), row(size), 0.0);
    size_ = size;
  }

  // Gives variable `to` the entries of variable `from`, save the one that they share.
  void copy_variable(int from, int to) {
    for (int k = 0; k < size_; ++k) {
      if (k != from && k != to) at(to, k) = at(from, k);
    }
    at(to, to) = at(from, from);
  }

 private:
  static std::size_t start(int i) { return static_cast<std::size_t>(i) * (i + 1) / 2; }

  int size_ = 0;
  Vector values_;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_PACKED_SYMMETRIC_H_
