// The density of the responses at a fitted quantile, which is what stands for the curvature of its
// loss.
#ifndef KNOTWISE_MODEL_DENSITY_H_
#define KNOTWISE_MODEL_DENSITY_H_

#include "model/data.h"

namespace knotwise {

struct Densities {
  Vector at;        // by row
  double mean = 0;  // under the prior weights
  double zero = 0;  // a smaller residual is that of a row which the fit passes through
};

// The residuals about `eta` are taken to have one shape and, if it `may_vary`, a size that changes
// along each variable.
Densities densities_at(const Data& data, const double* eta, double tau, bool may_vary = true);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_DENSITY_H_
