// Even Huber's loss would pay for knots at a gross outlier, so the search all but ignores them.
//
// A row is an outlier if it is far from the running median of its neighbours, which follows jumps
// and slopes, and, once there is a fit made without it, far from that too.
#ifndef KNOTWISE_SELECT_OUTLIERS_H_
#define KNOTWISE_SELECT_OUTLIERS_H_

#include "data/sample.h"

namespace knotwise {

// The median size of a standard normal variable.
constexpr double kMedianNormalSize = 0.6744897501960817;

double median(Vector values);
// The least has rank 0, and a fraction lies between two values.
double value_at_rank(Vector values, double rank);

// `rows` holds the response of a curve, which has these `residuals`. Replaces each outlier in `y`
// by a guess, with so little weight in `w` that the guess's own error is lost. Returns how many
// observations that has taken away.
int mute_outliers(const Observations& rows, const double* residuals, bool has_fit, double* y,
                  double* w);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_OUTLIERS_H_
