// The blossom, which turns a polynomial into B-spline coefficients without solving a system.
#ifndef KNOTWISE_APPROX_BLOSSOM_H_
#define KNOTWISE_APPROX_BLOSSOM_H_

#include "spline/polynomial.h"

namespace knotwise::approx {

// The blossom of a polynomial at at[0, degree). If these are the knots inside the support of a
// B-spline, it is that B-spline's coefficient in any spline that has the polynomial as a piece
// there.
inline double blossom(Polynomial coef, int degree, const double* at) {
  for (int left = degree; left > 0; --left) {
    const double argument = at[left - 1];
    for (int power = 0; power < left; ++power) {
      coef[power] =
          ((left - power) * coef[power] + (power + 1) * argument * coef[power + 1]) / left;
    }
  }
  return coef[0];
}

// Bezier point `index`, from 0 to `degree`, of a polynomial on the interval [from, to].
inline double bezier_point(const Polynomial& coef, int degree, int index, double from, double to) {
  double at[kMaxOrder];
  for (int i = 0; i < degree; ++i) at[i] = i < index ? to : from;
  return blossom(coef, degree, at);
}

}  // namespace knotwise::approx

#endif  // KNOTWISE_APPROX_BLOSSOM_H_
