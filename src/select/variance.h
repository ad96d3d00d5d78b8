// The variance of the noise along x: an exponential trend, times a moving mean of what that leaves.
// And its growth with the weights.
#ifndef KNOTWISE_SELECT_VARIANCE_H_
#define KNOTWISE_SELECT_VARIANCE_H_

#include "base/basics.h"

namespace knotwise {

// Sums of squares and their degrees of freedom, by bin.
struct Bins {
  Vector squares;
  Vector df;
};

// The variance of each bin, by the trend and the reach under which the other bins predict it best.
// They are all the same unless `may_vary`, and unless a changing variance wins clearly.
Vector variances_of(Bins bins, bool may_vary);

// For bins too few for that: each has its own, if they differ clearly (Bartlett 1937).
Vector own_variances(Bins bins);

// Residuals, each times the root of its row's weight, should not grow with that weight. This is the
// power of it, from 0 to 1, with which their variance clearly does, as for overdispersed counts.
double growth_with_weight(const Vector& residuals, const Vector& weights);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_VARIANCE_H_
