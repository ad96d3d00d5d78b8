// The moments of a run of points: all that least squares needs to know of it, as long as the curve
// is one polynomial there.
//
// For order k they are 3k numbers: the sums of w u^p for p < 2k - 1, of w y u^p for p < k, and of
// w y^2, where u is the coordinate of a Frame around the run. As |u| <= 1, nothing cancels.
#ifndef KNOTWISE_DATA_MOMENTS_H_
#define KNOTWISE_DATA_MOMENTS_H_

#include "base/pair.h"
#include "spline/polynomial.h"

namespace knotwise {

constexpr int moment_count(int order) { return 3 * order; }
constexpr int response_moments_at(int order) { return 2 * order - 1; }
constexpr int square_sum_at(int order) { return 3 * order - 1; }

// Adds the moments of n points, with y less `centre`. A null `w` means weights of 1. Compilers
// may not reorder a sum to vectorise it, so the loop keeps two partial sums itself.
template <int Order>
void add_points(const double* x, const double* y, const double* w, int n, const Frame& frame,
                double centre, double* moments) {
  constexpr int kCount = moment_count(Order);
  Pair sums[kCount] = {};
  const auto add = [&](Pair at, Pair response, Pair term) {
    const Pair u = (at - frame.from()) * frame.slope() - 1;
    response -= centre;
    sums[square_sum_at(Order)] += term * response * response;
    KNOTWISE_UNROLL
    for (int power = 0; power < 2 * Order - 1; ++power) {
      sums[power] += term;
      if (power < Order) sums[response_moments_at(Order) + power] += term * response;
      term *= u;
    }
  };
  int i = 0;
  if (w == nullptr) {
    for (; i + 1 < n; i += 2) add(load_pair(x + i), load_pair(y + i), Pair{1, 1});
  } else {
    for (; i + 1 < n; i += 2) add(load_pair(x + i), load_pair(y + i), load_pair(w + i));
  }
  if (i < n) add(Pair{x[i], x[i]}, Pair{y[i], y[i]}, Pair{w == nullptr ? 1 : w[i], 0});
  KNOTWISE_UNROLL
  for (int m = 0; m < kCount; ++m) moments[m] += sums[m][0] + sums[m][1];
}

// Adds sums of v^p as sums of u^p, where u = stretch * v + shift, by Pascal's triangle.
template <int Count>
void add_shifted(const double* source, double stretch, double shift, double* target) {
  double moved[Count];
  double power = 1;
  KNOTWISE_UNROLL
  for (int p = 0; p < Count; ++p) {
    moved[p] = source[p] * power;
    power *= stretch;
  }
  KNOTWISE_UNROLL
  for (int level = 1; level < Count; ++level) {
    KNOTWISE_UNROLL
    for (int p = Count - 1; p >= level; --p) moved[p] += shift * moved[p - 1];
  }
  KNOTWISE_UNROLL
  for (int p = 0; p < Count; ++p) target[p] += moved[p];
}

// Merges moments taken in the frame of [from, to] into moments taken in `frame`.
template <int Order>
void add_moments(const double* source, double from, double to, const Frame& frame, double* target) {
  const double stretch = (to - from) / 2 * frame.slope();
  const double shift = frame(from) + stretch;
  constexpr int kResponse = response_moments_at(Order);
  add_shifted<2 * Order - 1>(source, stretch, shift, target);
  add_shifted<Order>(source + kResponse, stretch, shift, target + kResponse);
  target[square_sum_at(Order)] += source[square_sum_at(Order)];
}

}  // namespace knotwise

#endif  // KNOTWISE_DATA_MOMENTS_H_
