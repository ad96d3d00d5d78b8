// The B-splines of an axis at single points, inside its ends or beyond them.
#ifndef KNOTWISE_SPLINE_PROBE_H_
#define KNOTWISE_SPLINE_PROBE_H_

#include "spline/pieces.h"

namespace knotwise {

// A value or a derivative at a point of one axis, as a linear map of what lives on its span.
struct Probe {
  int span = 0;
  Polynomial powers{};   // applied to a polynomial in the span's Frame
  Polynomial splines{};  // applied to B-spline coefficients
};

class Prober {
 public:
  Prober(Vector tau, int degree, int deriv, Extrapolation rule);

  int order() const { return degree_ + 1; }
  int size() const { return count_coef(tau_, degree_); }
  // NaN gives NaN. At an infinite x the map is finite only where the rule leaves a constant.
  Probe at(double x) const;

 private:
  Polynomial powers_at(double x, const Frame& frame) const;

  Vector tau_;
  int degree_;
  int deriv_;
  Extrapolation rule_;
  Vector bases_;  // by span
  // By end of a Frame and then by k: the k-th derivative there of each power.
  std::array<std::array<Polynomial, kMaxOrder>, 2> at_ends_{};
};

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_PROBE_H_
