// Stray points: single sites that stick out from both neighbours, with no flanks to bear them out.
//
// Noise with heavy tails has many, and least squares would gladly buy a spike for each. One point
// is no evidence of a feature, so the search for knots is made to weigh them less.
#ifndef KNOTWISE_SELECT_STRAYS_H_
#define KNOTWISE_SELECT_STRAYS_H_

#include "data/sample.h"

namespace knotwise {

// The sample's weights by site, lowered at strays so that each counts as an ordinary large
// residual. Empty if no stray is larger than normal noise would give.
Vector weights_against_strays(const Sample& sample);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_STRAYS_H_
