// The last moves of a model's placed knots.
#ifndef KNOTWISE_MODEL_POLISH_ROUNDS_H_
#define KNOTWISE_MODEL_POLISH_ROUNDS_H_

#include "model/backfit.h"

namespace knotwise {

// Moves the placed knots of the `terms` on the working problem, for as long as that lowers the true
// objective. The state fails only if the knots have no room under the spacing rules.
void polish_in_rounds(Backfit& fit, const Indices& terms);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_POLISH_ROUNDS_H_
