// Estimates of the noise, which set the price of a knot.
#ifndef KNOTWISE_SELECT_NOISE_H_
#define KNOTWISE_SELECT_NOISE_H_

#include "solve/solver.h"

namespace knotwise {

// The variance at unit weight before anything is fitted: from replicates if there are enough, or
// else from a robust scale of high-order differences, which peaks and jumps hardly disturb.
double rough_variance(const Sample& sample);

// Weights by site that even out a variance that changes along x, judged by the residuals of a fit
// to the whole sample. They include the sample's own. Empty if one variance will do.
Vector equalizing_weights(const Sample& sample, const Solution& solution);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_NOISE_H_
