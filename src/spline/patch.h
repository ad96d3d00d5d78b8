// A polynomial in two variables on the unit square, in Bernstein's form. Its coefficients bound its
// values, those at the corners are values, and halving the square tightens the bounds.
#ifndef KNOTWISE_SPLINE_PATCH_H_
#define KNOTWISE_SPLINE_PATCH_H_

#include <array>

#include "base/basics.h"

namespace knotwise {

class Patch {
 public:
  // Zero, with so many coefficients along each variable.
  Patch(int first, int second) : size_{first, second}, coef_(first * second, 0.0) {}

  double& at(int i, int j) { return coef_[i * size_[1] + j]; }
  double at(int i, int j) const { return coef_[i * size_[1] + j]; }

  // The next two take the coefficients to be those of the powers.
  // Divides by the second variable less the first, which must leave no remainder.
  void divide_by_difference();
  void to_bernstein();

  double least() const;
  double greatest() const;
  double corner(int first, int second) const {
    return at(first * (size_[0] - 1), second * (size_[1] - 1));
  }
  // The variable along which the bounds are looser.
  int rougher() const;
  // Keeps the lower half of a variable's range, and returns the upper.
  Patch halve(int variable);

 private:
  double& along(int variable, int index, int line) {
    return variable == 0 ? at(index, line) : at(line, index);
  }

  std::array<int, 2> size_;
  Vector coef_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_PATCH_H_
