// The curves that a penalty ignores, which the evidence for lambda must leave out.
#ifndef KNOTWISE_SELECT_NULL_SPACE_H_
#define KNOTWISE_SELECT_NULL_SPACE_H_

#include "linalg/skyline.h"

namespace knotwise {

// Under a penalty on the second derivative these are the broken lines with the spline's corners and
// jumps. Under any other they are taken to be the polynomials.
class NullSpace {
 public:
  NullSpace(const Vector& tau, int degree, int penalty_order);

  int size() const { return length(pinned_); }
  // Of a matrix in the coefficients, on these curves.
  double log_det_on(const Skyline& matrix) const;
  // Of the penalty's matrix on all the others, in the same units.
  double log_det_beside(Skyline penalty) const;

 private:
  void list_polynomials(const Vector& tau, int degree, int count);
  void list_hats(const Vector& tau, int degree);

  // Each coefficient is that of `width_` consecutive curves, from its `first_` on.
  int width_ = 0;
  Indices first_;
  Vector values_;
  Indices pinned_;  // coefficients that fix such a curve
};

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_NULL_SPACE_H_
