#include "spline/windows.h"

#include <algorithm>

namespace knotwise {
namespace {

constexpr int kWindowSpans = 1024;

int span_of(const SplineView& spline, double x) {
  return static_cast<int>(std::upper_bound(spline.knots, spline.knots + spline.count, x) -
                          spline.knots);
}

// A spline that agrees with the whole on spans `first` to `last`. Pieces takes its final knot for
// the right end, which spoils the final piece, so enough spans follow for one of them not to be
// empty.
Spline window(const SplineView& spline, int first, int last) {
  const int degree = spline.degree;
  const int end = last + std::min(degree + 1, spline.count - last);
  Spline part{degree, Vector(end - first + 2 * degree + 2),
              Vector(spline.coef + first, spline.coef + end + degree + 1)};
  for (int i = 0; i < length(part.tau); ++i) {
    const int knot = first + i - degree - 1;
    part.tau[i] = knot < 0 ? spline.lower : knot < spline.count ? spline.knots[knot] : spline.upper;
  }
  return part;
}

}  // namespace

void evaluate_in_windows(const SplineView& spline, const double* x, std::ptrdiff_t n, int deriv,
                         Extrapolation rule, double* values) {
  const double* const end = x + n;
  while (x < end) {
    const int first = span_of(spline, *x);
    const bool is_last = spline.count - first <= kWindowSpans;
    const double* stop =
        is_last ? end : std::lower_bound(x + 1, end, spline.knots[first + kWindowSpans]);
    const int last = std::max(first, span_of(spline, stop[-1]));
    Pieces(window(spline, first, last)).evaluate(x, stop - x, deriv, rule, values, 1);
    values += stop - x;
    x = stop;
  }
}

}  // namespace knotwise
