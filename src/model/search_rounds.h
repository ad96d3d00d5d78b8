// The choice of knots, degrees and penalties for the terms of a model.
#ifndef KNOTWISE_MODEL_SEARCH_ROUNDS_H_
#define KNOTWISE_MODEL_SEARCH_ROUNDS_H_

#include "model/backfit.h"

namespace knotwise {

// The fit after one round from the pilot, with `caution` as for Backfit::search(). That round
// is kept in `proposed`, if given.
State fit_first_round(const Backfit& fit, const Indices& terms, int caution,
                      Round* proposed = nullptr);

// Lets the `terms` search afresh in rounds, each on a truer working problem, until that gains less
// than a knot costs. Leaves the best fit in the state, or the failure to find any.
void search_in_rounds(Backfit& fit, const Indices& terms);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_SEARCH_ROUNDS_H_
