// The statement of a quadratic program, and the measures that its methods share.
#ifndef KNOTWISE_LINALG_PROGRAM_H_
#define KNOTWISE_LINALG_PROGRAM_H_

#include "linalg/constraints.h"
#include "linalg/skyline.h"

namespace knotwise {

// Minimise the excess, (x - free_minimum)' matrix (x - free_minimum), subject to the rows.
struct Program {
  const Skyline* matrix = nullptr;
  const Skyline* factors = nullptr;
  const Constraints* rows = nullptr;
  Vector free_minimum;

  int size() const { return length(free_minimum); }

  // (x - from)' matrix (x - from).
  double squared_distance(Vector x, const Vector& from) const;
  double excess(const Vector& x) const { return squared_distance(x, free_minimum); }
  // matrix (free_minimum - x). Taken from the factors, its rounding lies along stiff directions,
  // where it does no harm.
  Vector downhill(const Vector& x) const;
  // Writes sign * row, whitened by the factors and of unit length. Returns the scale that took.
  double unit_normal(int row, double sign, Vector& normal) const;
  // The length of the whitened row, were the matrix diagonal.
  double rough_length(int row) const;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_PROGRAM_H_
