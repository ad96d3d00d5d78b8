// The curves that a penalty ignores, which the evidence for lambda must leave out.
#ifndef KNOTWISE_SELECT_NULL_SPACE_H_
#define KNOTWISE_SELECT_NULL_SPACE_H_

#include "spline/cycle.h"

namespace knotwise {

// Under a penalty on the second derivative these are the broken lines with the spline's corners and
// jumps. Under any other they are taken to be the polynomials; on a cycle, the constants.
class NullSpace {
 public:
  NullSpace(const Vector& tau, int degree, int penalty_order, bool wraps = false);

  int size() const { return length(pinned_); }
  // Of a matrix in the coefficients, on these curves.
  double log_det_on(const Skyline& matrix) const;
  // Of the penalty's matrix on all the others, in the same units.
  double log_det_beside(Skyline penalty) const;

 private:
  void list_polynomials(const Vector& tau, int degree, int count);
  void list_hats(const Vector& tau, int degree);
  void list_cyclic(const Cycle& cycle, int degree, bool has_hats);
  int curve(int coefficient, int i) const { return (first_[coefficient] + i) % size(); }
  const double* values(int coefficient) const {
    return &values_[static_cast<std::size_t>(coefficient) * width_];
  }

  // Each coefficient is that of `width_` consecutive curves, from its `first_` on and round.
  int width_ = 0;
  Indices first_;
  Vector values_;
  Indices pinned_;  // coefficients that fix such a curve
};

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_NULL_SPACE_H_
