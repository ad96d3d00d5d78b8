// Stage B.1 of GeDS: the knots of a smoother spline whose control polygon is the linear fit.
#ifndef KNOTWISE_GEDS_PLACEMENT_H_
#define KNOTWISE_GEDS_PLACEMENT_H_

#include "spline/bspline.h"

namespace knotwise {

// The running means of `degree` linear knots (20); none if there are too few.
Vector averaged_knots(const Spline& linear, int degree);

// Knots that bring the control polygon closer to the linear fit in the maximum norm (16): a local
// optimum, from the averaged knots.
Vector minimax_knots(const Spline& linear, int degree);

}  // namespace knotwise

#endif  // KNOTWISE_GEDS_PLACEMENT_H_
