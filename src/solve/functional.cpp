#include "solve/functional.h"

#include <algorithm>

namespace knotwise {

Functional derivative_at(int span, int deriv, double x, int knot) {
  Functional functional{span, deriv, {}, {}};
  functional.at.fill(x);
  functional.knot.fill(knot);
  return functional;
}

Functional derivative_coefficient(const Vector& tau, int degree, int deriv, int index, double from,
                                  double to) {
  Functional functional{0, deriv, {}, {}};
  // Any span of the support gives the same value; the widest extrapolates least.
  double widest = 0;
  const int last = std::min(index + degree - deriv, count_coef(tau, degree) - 1);
  for (int knot = std::max(index, degree); knot <= last; ++knot) {
    const double width = tau[knot + 1] - tau[knot];
    if (width > widest && tau[knot] < to && tau[knot + 1] > from) {
      widest = width;
      functional.span = knot - degree;
    }
  }
  for (int i = 0; i < degree - deriv; ++i) {
    const int knot = index + 1 + i;
    functional.at[i] = std::clamp(tau[knot], from, to);
    functional.knot[i] = functional.at[i] == tau[knot] ? knot : -1;
  }
  return functional;
}

Polynomial weights_of(const Functional& functional, const Vector& tau, int degree, int moving) {
  const Frame frame(tau[functional.span + degree], tau[functional.span + degree + 1]);
  const int count = degree - functional.deriv;
  // The blossom of u^p is the p-th elementary symmetric function over its number of terms.
  Polynomial symmetric{1};
  for (int i = 0; i < count; ++i) {
    const double u = frame(functional.at[i]);
    for (int p = i + 1; p > 0; --p) {
      symmetric[p] =
          i == moving ? frame.slope() * symmetric[p - 1] : symmetric[p] + u * symmetric[p - 1];
    }
    if (i == moving) symmetric[0] = 0;
  }
  double factor = 1;
  for (int i = 1; i <= functional.deriv; ++i) factor *= i * frame.slope();
  Polynomial weights{};
  for (int p = 0; p <= count; ++p) {
    weights[p + functional.deriv] = factor * symmetric[p];
    if (p < count) factor *= static_cast<double>(p + 1 + functional.deriv) / (count - p);
  }
  return weights;
}

}  // namespace knotwise
