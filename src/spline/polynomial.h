// Polynomials of low degree, stored as coefficients of rising powers.
#ifndef KNOTWISE_SPLINE_POLYNOMIAL_H_
#define KNOTWISE_SPLINE_POLYNOMIAL_H_

#include <array>

#include "base/basics.h"

namespace knotwise {

using Polynomial = std::array<double, kMaxOrder>;

inline double horner(const double* coef, int order, double u) {
  double value = 0;
  for (int power = order - 1; power >= 0; --power) value = value * u + coef[power];
  return value;
}

template <int Order>
double horner(const double* coef, double u) {
  double value = coef[Order - 1];
  KNOTWISE_UNROLL
  for (int power = Order - 2; power >= 0; --power) value = value * u + coef[power];
  return value;
}

// n (n - 1) ... (n - count + 1): the factor that `count` derivatives put before u^(n - count).
inline double falling_factorial(int n, int count) {
  double product = 1;
  for (int i = 0; i < count; ++i) product *= n - i;
  return product;
}

inline Polynomial differentiate(const double* coef, int order, int times) {
  Polynomial result{};
  for (int power = times; power < order; ++power) {
    result[power - times] = coef[power] * falling_factorial(power, times);
  }
  return result;
}

// The coordinate that runs from -1 to 1 over an interval. It is built on x - from, which is exact
// for nearby numbers, so nothing is lost when x is far from zero.
class Frame {
 public:
  Frame(double from, double to) : from_(from), slope_(2 / (to - from)) {}
  double operator()(double x) const { return (x - from_) * slope_ - 1; }
  double from() const { return from_; }
  double slope() const { return slope_; }

 private:
  double from_;
  double slope_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_POLYNOMIAL_H_
