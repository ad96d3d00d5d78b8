// The parameters of the points, fitted together with the curve.
//
// Taking turns at foot points and least squares is slow, since least squares holds each point at
// its place along the curve. Here a step charges only for the part of a residual that is across the
// curve: that is Gauss-Newton with the parameters projected out (Wang, Pottmann and Liu 2006). The
// part along it keeps a small weight, which serves as the damping.
#ifndef KNOTWISE_PATH_FEET_H_
#define KNOTWISE_PATH_FEET_H_

#include "path/curve.h"

namespace knotwise {

// The distances of the points do not see a loop or a spur between two of them.
struct Detours {
  double cost = 0;  // to be added to their squares
  double farthest = 0;
};

Detours detours_of(const Points& points, const PathCurve& curve, const Vector& t);

// Lowers the squared residuals and the detours of `curve` at the parameters `t`, by moving both.
// The parameters keep their order; the first stays, and so does the last of an open path.
void fit_parameters(const Points& points, PathCurve& curve, Vector& t);

}  // namespace knotwise

#endif  // KNOTWISE_PATH_FEET_H_
