// A symmetric system restricted to the null space of some constraint rows, which are "held".
//
// With Z a basis of that null space, its inverse is C = Z (Z' matrix Z)^(-1) Z'. Time and memory
// are linear in the length of the band, however many rows are held.
#ifndef KNOTWISE_LINALG_HELD_SYSTEM_H_
#define KNOTWISE_LINALG_HELD_SYSTEM_H_

#include "linalg/front.h"

namespace knotwise {

class HeldSystem {
 public:
  // Returns -1, or a variable that neither the matrix nor the rows determine, by the `tolerance` of
  // Skyline::factor().
  int factor(const Skyline& matrix, const Constraints& rows, const Indices& held, double tolerance);

  // The held rows, in their order, less those that depend on the others.
  const Indices& held() const { return held_; }

  // Replaces x by C x.
  void solve(double* x) const;
  // Solves matrix * x = force + sum of multiplier * row, with row * x = value for each of held().
  // `x` holds the force on entry; `values` holds the multipliers on return. If all values are zero,
  // the result is force' C force, free of cancellation.
  double solve(double* x, Vector& values) const;

  // The entries of C within the matrix's envelope.
  Skyline inverse_band() const;

 private:
  void keep_independent_rows(const Indices& held);
  double forward(double* x, Vector& values, Vector& forces) const;
  void backward(double* x, const Vector& forces, Vector& multipliers) const;
  void undo(const Elimination::Step& step, PackedSymmetric& covariance) const;

  Indices held_;
  bool is_plain_ = true;  // no row was given, and `plain_` has the factors
  Skyline plain_;
  Indices first_;
  Front front_;
  Elimination elimination_;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_HELD_SYSTEM_H_
