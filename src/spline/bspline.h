// B-splines, as polynomials on each knot span.
//
// `tau` is a full knot vector. With degree d it carries length(tau) - d - 1 B-splines. Span s is
// [tau[s + d], tau[s + d + 1]), closed on the left, and B-splines s to s + d live on it. The last
// span is closed on the right too. A repeated knot makes an empty span.
#ifndef KNOTWISE_SPLINE_BSPLINE_H_
#define KNOTWISE_SPLINE_BSPLINE_H_

#include "spline/polynomial.h"

namespace knotwise {

struct Spline {
  int degree = 0;
  Vector tau;
  Vector coef;
};

inline int count_spans(const Vector& tau, int degree) { return length(tau) - 2 * degree - 1; }
inline int count_coef(const Vector& tau, int degree) { return length(tau) - degree - 1; }
inline int count_interior(const Vector& tau, int degree) { return count_spans(tau, degree) - 1; }

// The knot vector with degree + 1 copies of each end.
Vector clamped_knots(const Vector& interior, double lower, double upper, int degree);
Vector interior_knots(const Vector& tau, int degree);

// The span that holds x; the first or last one for x outside.
int find_span(const Vector& tau, int degree, double x);

// The mean of the knots inside the support of a B-spline: the place of its control point.
double greville(const Vector& tau, int degree, int index);

// The B-splines on the span [t[0], t[1]), by the Cox-de Boor recurrence on polynomials in u, where
// x = t[0] + origin + scale * u. Row i of `basis` gets the coefficients of the i-th one.
template <int Order>
void span_basis(const double* t, double origin, double scale, double* basis) {
  double rows[Order][Order] = {};
  rows[0][0] = 1;
  KNOTWISE_UNROLL
  for (int level = 1; level < Order; ++level) {
    KNOTWISE_UNROLL
    for (int i = level - 1; i >= 0; --i) {
      const double inverse = 1 / (t[i + 1] - t[i + 1 - level]);
      const double offset = (t[0] - t[i + 1 - level] + origin) * inverse;
      const double slope = scale * inverse;
      KNOTWISE_UNROLL
      for (int power = level; power >= 0; --power) {
        const double rising =
            offset * rows[i][power] + (power > 0 ? slope * rows[i][power - 1] : 0.0);
        rows[i + 1][power] += rising;
        rows[i][power] -= rising;
      }
    }
  }
  KNOTWISE_UNROLL
  for (int i = 0; i < Order; ++i) {
    KNOTWISE_UNROLL
    for (int power = 0; power < Order; ++power) basis[i * Order + power] = rows[i][power];
  }
}

// The same in the span's Frame, the coordinate in which the solver works.
template <int Order>
void centred_basis(const double* t, double* basis) {
  const double half = (t[1] - t[0]) / 2;
  span_basis<Order>(t, half, half, basis);
}

void centred_basis(int order, const double* t, double* basis);

// The sum of coef[i] times row i of `basis`.
Polynomial combine(int order, const double* basis, const double* coef);

// The derivative `deriv` at x of the degree + 1 B-splines that live on `span`.
Polynomial basis_values(const Vector& tau, int degree, int span, double x, int deriv);

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_BSPLINE_H_
