// Periodic splines.
//
// A *cycle* is given as a clamped knot vector whose ends are a period apart. Its interior knots,
// which may include the lower end, are all its knots: the *seam*, where the ends meet, is none. It
// has a coefficient for each, that of the B-spline which starts there; with no knots it is a
// constant. *Unrolled*, with images of its knots to either side, it is an ordinary spline.
#ifndef KNOTWISE_SPLINE_CYCLE_H_
#define KNOTWISE_SPLINE_CYCLE_H_

#include <algorithm>

#include "linalg/fold.h"
#include "spline/bspline.h"

namespace knotwise {

class Cycle {
 public:
  // `tau` must outlive this.
  Cycle(const Vector& tau, int degree) : tau_(tau), degree_(degree) {}

  int size() const { return std::max(count_interior(tau_, degree_), 1); }
  // The knot with this number, counted from the first at or after the seam and in either direction.
  double knot(int number) const;

  // The index of knot 0 in the unrolled vector, which leaves room to move any that touch the cycle.
  int margin() const { return 4 * (degree_ + 1); }
  Vector unrolled() const;
  // From the unrolled coefficients to the cycle's own.
  Fold fold() const;
  // The indices, in the unrolled vector, of the knots tau[free[i]] and of their images near it.
  Indices images(const Indices& free) const;
  // Of `values`, one for each of those `images`, the ones of the knots themselves.
  Indices own_of(const Indices& images, const Indices& values) const;

  // The same curve from seam to seam, as a clamped spline.
  Spline opened(const Vector& coef) const;

 private:
  const Vector& tau_;
  int degree_;
};

// The remainder that is never negative.
inline int modulo(int number, int size) { return (number % size + size) % size; }

// The place in [lower, upper) that is whole periods from x.
double wrapped(double x, double lower, double upper);

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_CYCLE_H_
