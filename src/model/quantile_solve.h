// The coefficients of a quantile on given knots, by a primal-dual interior-point method (Portnoy
// and Koenker 1997). Each of its steps is one of the joint system, so penalties and shapes hold.
#ifndef KNOTWISE_MODEL_QUANTILE_SOLVE_H_
#define KNOTWISE_MODEL_QUANTILE_SOLVE_H_

#include "model/reweighting.h"

namespace knotwise {

// Sets the estimate, the standing and the convergence, whatever they were. The system is left with
// the densities for weights.
void solve_quantile(const Data& data, const Objective& objective, Precision precision, double scale,
                    State& state);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_QUANTILE_SOLVE_H_
