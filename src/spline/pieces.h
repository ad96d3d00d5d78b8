// A spline as polynomial pieces: the form for evaluation and calculus.
#ifndef KNOTWISE_SPLINE_PIECES_H_
#define KNOTWISE_SPLINE_PIECES_H_

#include <cstddef>

#include "spline/bspline.h"
#include "spline/extrapolation.h"

namespace knotwise {

// Piece i covers [breaks[i], breaks[i + 1]) in powers of (x - breaks[i]) / width.
class Pieces {
 public:
  explicit Pieces(const Spline& spline);

  int size() const { return length(breaks_) - 1; }
  int order() const { return order_; }
  double from(int piece) const { return breaks_[piece]; }
  double to(int piece) const { return breaks_[piece + 1]; }
  double width(int piece) const { return to(piece) - from(piece); }
  const double* coef(int piece) const { return &coef_[static_cast<std::size_t>(piece) * order_]; }

  Pieces derivative(int times) const;

  // Writes the derivative `deriv` at x[0, n) to `values`. NaN passes through. Sorted x is fastest.
  void evaluate(const double* x, std::ptrdiff_t n, int deriv, Extrapolation rule, double* values,
                int threads) const;

  // The integral from the left end to each x, which must lie within the ends.
  Vector antiderivative(const Vector& x) const;

 private:
  static constexpr int kLanes = 32;  // enough searches at once to hide the wait for each

  int locate(double x) const;
  template <int Order, class Outside>
  void evaluate_scattered(const double* x, double* values, Outside outside) const;
  double beyond(double x, int deriv, Extrapolation rule) const;
  template <int Order, class Outside>
  void evaluate_run(const double* x, std::ptrdiff_t n, double* values, Outside outside) const;

  int order_;
  Vector breaks_;
  Vector coef_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_PIECES_H_
