#include "spline/bspline.h"

#include <algorithm>
#include <cmath>

namespace knotwise {

Vector clamped_knots(const Vector& interior, double lower, double upper, int degree) {
  Vector tau(degree + 1, lower);
  tau.insert(tau.end(), interior.begin(), interior.end());
  tau.insert(tau.end(), degree + 1, upper);
  return tau;
}

Vector interior_knots(const Vector& tau, int degree) {
  return {tau.begin() + degree + 1, tau.end() - degree - 1};
}

int find_span(const Vector& tau, int degree, double x) {
  const auto first = tau.begin() + degree + 1;
  return static_cast<int>(std::upper_bound(first, tau.end() - degree - 1, x) - first);
}

double greville(const Vector& tau, int degree, int index) {
  if (degree == 0) return tau[index] + (tau[index + 1] - tau[index]) / 2;
  double offset = 0;
  for (int i = 2; i <= degree; ++i) offset += tau[index + i] - tau[index + 1];
  return tau[index + 1] + offset / degree;
}

void centred_basis(int order, const double* t, double* basis) {
  with_order(order, [&](auto k) { centred_basis<k()>(t, basis); });
}

Polynomial combine(int order, const double* basis, const double* coef) {
  return with_order(order, [&](auto k) {
    constexpr int kOrder = k();
    Polynomial sum{};
    KNOTWISE_UNROLL
    for (int i = 0; i < kOrder; ++i) {
      KNOTWISE_UNROLL
      for (int power = 0; power < kOrder; ++power)
        sum[power] += coef[i] * basis[i * kOrder + power];
    }
    return sum;
  });
}

Polynomial basis_values(const Vector& tau, int degree, int span, double x, int deriv) {
  Polynomial values{};
  if (deriv > degree) return values;
  const double* t = &tau[span + degree];
  values[0] = 1;
  // The last `deriv` levels of the recurrence are those of the derivative.
  for (int level = 1; level <= degree; ++level) {
    const bool derivative = level > degree - deriv;
    for (int i = level - 1; i >= 0; --i) {
      const double share = values[i] / (t[i + 1] - t[i + 1 - level]);
      values[i + 1] += share * (derivative ? level : x - t[i + 1 - level]);
      values[i] = share * (derivative ? -level : t[i + 1] - x);
    }
  }
  return values;
}

}  // namespace knotwise
