// What the data show of their noise before anything is fitted.
#ifndef KNOTWISE_SELECT_ROUGH_H_
#define KNOTWISE_SELECT_ROUGH_H_

#include "data/sample.h"

namespace knotwise {

// The variance at unit weight: from replicates if there are enough, or else from a robust scale of
// high-order differences, which peaks and jumps hardly disturb.
double rough_variance(const Sample& sample);

// Whether rows at one site agree so much better than neighbours do that they count as one.
bool has_copies(const Sample& sample);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_ROUGH_H_
