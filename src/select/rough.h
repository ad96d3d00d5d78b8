// What the data show of their noise before anything is fitted.
#ifndef KNOTWISE_SELECT_ROUGH_H_
#define KNOTWISE_SELECT_ROUGH_H_

#include "data/sample.h"

namespace knotwise {

// The variance at unit weight: from replicates if there are enough, or else from a robust scale of
// high-order differences, which peaks and jumps hardly disturb.
double rough_variance(const Sample& sample);

// How many rows at a site count as one: all, if they agree far better than neighbours do; or else
// as many as there are exact copies of every row. `sample` is that of the `rows`.
int count_copies(const Observations& rows, const Sample& sample);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_ROUGH_H_
