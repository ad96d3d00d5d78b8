// The interpolating polynomial in Newton's form (Kvasov and Luadsong, sections 3 and 4).
#ifndef KNOTWISE_APPROX_NEWTON_H_
#define KNOTWISE_APPROX_NEWTON_H_

#include <cstddef>

#include "base/basics.h"

namespace knotwise::approx {

// differences[0] + (x - nodes[0]) * (differences[1] + ...), with one difference for each node.
struct NewtonForm {
  Vector nodes;
  Vector differences;
};

// The order in which each node is farthest, by product of distances, from those before it. In
// ascending order Newton's form loses every digit by degree 60 or so, even on good nodes.
Indices leja_order(const Vector& nodes);

// The divided differences (1.12) on distinct nodes, in the order given.
Vector divided_differences(const Vector& nodes, Vector values);

// Writes the derivative `deriv` at x[0, n) to `values`, by the generalised Horner rule
// (Theorem 1.2). NaN passes through.
void evaluate_newton(const NewtonForm& form, const double* x, std::ptrdiff_t n, int deriv,
                     double* values);

// The coefficients of the powers of the distance from x (1.16).
Vector taylor_coefficients(const NewtonForm& form, double x);

// The coefficients in the Bernstein basis of [from, to], which is the B-spline basis with no knots.
Vector bernstein_coefficients(const NewtonForm& form, double from, double to);

// The most by which interpolation on these sorted nodes can magnify errors in the values, estimated
// from below at a few points of each gap.
double lebesgue_constant(const Vector& nodes);

}  // namespace knotwise::approx

#endif  // KNOTWISE_APPROX_NEWTON_H_
