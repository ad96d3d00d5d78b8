// The columns of one spline term of a model, evaluated at single points.
#ifndef KNOTWISE_SOLVE_TERM_BASIS_H_
#define KNOTWISE_SOLVE_TERM_BASIS_H_

#include "linalg/constraints.h"
#include "solve/columns.h"
#include "spline/pieces.h"

namespace knotwise {

class TermBasis {
 public:
  // The term's variables start at `offset`. `free` lists the estimated knots, as indices into tau.
  TermBasis(Spline spline, const Indices& free, int offset);

  const Columns& columns() const { return columns_; }
  int offset() const { return offset_; }
  int end() const { return offset_ + columns_.size(); }

  // Appends the derivative `deriv` at x of every column that is not zero there.
  void append(double x, int deriv, Extrapolation rule, Indices& index, Vector& value) const;

 private:
  Spline spline_;
  int offset_;
  Columns columns_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_TERM_BASIS_H_
