// The function that is being approximated, and the norm in which errors are measured.
#ifndef KNOTWISE_APPROX_TARGET_H_
#define KNOTWISE_APPROX_TARGET_H_

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>

#include "base/basics.h"

namespace knotwise::approx {

enum class Norm { kMax, kL2 };

// A point of the function.
struct Sample {
  double x = 0;
  double y = 0;
};

// The error over two intervals from the errors over each.
inline double add_errors(Norm norm, double a, double b) {
  return norm == Norm::kMax ? std::max(a, b) : std::hypot(a, b);
}

// Gives one finite value for each x, or throws. A call is taken to be dear, and a point cheap.
using Function = std::function<Vector(const Vector&)>;

class Target {
 public:
  Target(Function function, double lower, double upper, Norm norm)
      : function_(std::move(function)), lower_(lower), upper_(upper), norm_(norm) {}

  double lower() const { return lower_; }
  double upper() const { return upper_; }
  Norm norm() const { return norm_; }

  Vector operator()(const Vector& x) {
    Vector y = function_(x);
    if (y.size() != x.size()) throw std::invalid_argument("the function must give a value per x");
    for (const double value : y) largest_ = std::max(largest_, std::abs(value));
    return y;
  }

  // Residuals below this are rounding, in the function or in a polynomial of this degree.
  double rounding(int degree) const { return 8 * (degree + 1) * kEpsilon * largest_; }

  // The error that a constant residual makes over an interval of this width.
  double error_of(double residual, double width) const {
    return std::abs(residual) * (norm_ == Norm::kMax ? 1 : std::sqrt(width));
  }

  // Doubles are dense near zero, so halving there is stopped while widths still have usable powers.
  bool can_halve(double from, double to) const {
    const double middle = from + (to - from) / 2;
    return from < middle && middle < to && to - from > 1e-30 * (upper_ - lower_);
  }

 private:
  Function function_;
  double lower_;
  double upper_;
  Norm norm_;
  double largest_ = 0;
};

}  // namespace knotwise::approx

#endif  // KNOTWISE_APPROX_TARGET_H_
