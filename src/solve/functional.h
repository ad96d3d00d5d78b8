// Linear functionals of a spline that look at one span: the stuff of shape constraints and of the
// discrete penalty.
//
// Each is the blossom of a derivative of the span's polynomial. With all arguments at x it is the
// derivative at x; with consecutive knots, a B-spline coefficient of the derivative. In this one
// form their derivatives with respect to the knots are simple too.
#ifndef KNOTWISE_SOLVE_FUNCTIONAL_H_
#define KNOTWISE_SOLVE_FUNCTIONAL_H_

#include "spline/bspline.h"

namespace knotwise {

struct Functional {
  int span = 0;
  int deriv = 0;
  // degree - deriv arguments and, for each, the index of the knot it follows, or -1.
  std::array<double, kMaxDegree> at{};
  std::array<int, kMaxDegree> knot{};
};

Functional derivative_at(int span, int deriv, double x, int knot = -1);

// Coefficient `index` (from deriv on) of the derivative, whose B-spline must overlap (from, to).
// Knots beyond that range count as its ends, which gives the coefficient of the spline cut down
// to the range.
Functional derivative_coefficient(const Vector& tau, int degree, int deriv, int index,
                                  double from = -kInfinity, double to = kInfinity);

// The weights that the functional puts on the span's polynomial, in the span's Frame. With
// `moving` set, those of its derivative with respect to that argument.
Polynomial weights_of(const Functional& functional, const Vector& tau, int degree, int moving = -1);

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_FUNCTIONAL_H_
