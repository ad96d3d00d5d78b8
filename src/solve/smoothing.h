// The penalty as a matrix, and the effective degrees of freedom that it leaves.
#ifndef KNOTWISE_SOLVE_SMOOTHING_H_
#define KNOTWISE_SOLVE_SMOOTHING_H_

#include "solve/solver.h"

namespace knotwise {

// The penalty as a quadratic form in the coefficients of an assembled solution.
Skyline penalty_matrix(const Penalty& penalty, const Solution& solution);

// The trace of the hat matrix, with the active constraints held as equalities.
double effective_df(Solver& solver, const Solution& solution);

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_SMOOTHING_H_
