// The function that is being approximated, and the norm in which errors are measured.
#ifndef KNOTWISE_APPROX_TARGET_H_
#define KNOTWISE_APPROX_TARGET_H_

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <utility>

#include "base/basics.h"

namespace knotwise::approx {

enum class Norm { kMax, kL2 };

// A measured error can fall short of the true one by about this share, so aim that much lower.
constexpr double kErrorMargin = 1e-3;

// Among values of this size, residuals below this are rounding, in the function or in a polynomial
// of this degree.
inline double rounding_in(double size, int degree) { return 8 * (degree + 1) * kEpsilon * size; }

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
  // `tol` is for the error over the whole interval; 0 for none.
  Target(Function function, double lower, double upper, Norm norm, double tol)
      : function_(std::move(function)),
        lower_(lower),
        upper_(upper),
        norm_(norm),
        aim_(tol > 0 ? tol * (1 - kErrorMargin) / error_of(1, upper - lower) : kInfinity) {}

  double lower() const { return lower_; }
  double upper() const { return upper_; }
  Norm norm() const { return norm_; }

  Vector operator()(const Vector& x) {
    Vector y = function_(x);
    if (y.size() != x.size()) throw std::invalid_argument("the function must give a value per x");
    for (const double value : y) largest_ = std::max(largest_, std::abs(value));
    return y;
  }

  // The residual that would just meet the tolerance if it were the same everywhere.
  double aim() const { return aim_; }

  // The residual that is not worth lowering at a place where those up to `local` do not matter.
  // Rounding at the function's largest values sets the error as a whole, so nothing more is let go;
  // but it does not excuse a miss where the values are small.
  double negligible(int degree, double local) const {
    return std::min(local, rounding_in(largest_, degree));
  }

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
  double aim_;
  double largest_ = 0;
};

}  // namespace knotwise::approx

#endif  // KNOTWISE_APPROX_TARGET_H_
