// Evaluation of a spline with very many knots, a window of spans at a time. Turning all of it into
// pieces costs more than evaluating it, mostly in fresh memory; a window stays in the cache, and
// spans far from every point are never touched.
#ifndef KNOTWISE_SPLINE_WINDOWS_H_
#define KNOTWISE_SPLINE_WINDOWS_H_

#include "spline/pieces.h"

namespace knotwise {

// A spline whose `count` interior knots and `count + degree + 1` coefficients are held elsewhere.
struct SplineView {
  int degree;
  double lower;
  double upper;
  const double* knots;
  int count;
  const double* coef;
};

// Gives what Pieces::evaluate() gives, for x[0, n) that are sorted and not NaN.
void evaluate_in_windows(const SplineView& spline, const double* x, std::ptrdiff_t n, int deriv,
                         Extrapolation rule, double* values);

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_WINDOWS_H_
