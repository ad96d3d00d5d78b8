// The local schemes of Kvasov and Luadsong, "Approximation by Lagrange splines". Each takes O(N).
#ifndef KNOTWISE_APPROX_LOCAL_H_
#define KNOTWISE_APPROX_LOCAL_H_

#include "base/basics.h"

namespace knotwise::approx {

// A view of `size` points with strictly increasing x. The schemes need more points than the degree.
struct Table {
  const double* x;
  const double* y;
  int size;
};

// The Lagrange spline of degree 1 to 3 (sections 6, 10 and 7), with every inner x as a knot of
// multiplicity `degree`. Writes (size - 1) * degree + 1 B-spline coefficients.
void lagrange_coefficients(const Table& table, int degree, double* coef);

// The quasi-interpolant of degree 2 (1.46) or 3 (1.39), with every inner x as a simple knot; degree
// 1 gives the broken line. Writes size + degree - 1 B-spline coefficients.
void quasi_coefficients(const Table& table, int degree, double* coef);

}  // namespace knotwise::approx

#endif  // KNOTWISE_APPROX_LOCAL_H_
