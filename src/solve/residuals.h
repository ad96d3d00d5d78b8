// The passes that visit every site, for what moments cannot give or give too coarsely.
#ifndef KNOTWISE_SOLVE_RESIDUALS_H_
#define KNOTWISE_SOLVE_RESIDUALS_H_

#include "solve/solver.h"

namespace knotwise {

// Writes y less the curve for the sites under the solution's spans, indexed by site.
void site_residuals(const Sample& sample, const Solution& solution, double* residuals);

// The penalty's share of the objective.
double penalty_value(const Penalty& penalty, const Solution& solution);

// Where the normal equations are ill-conditioned or the fit is nearly exact, improves the
// coefficients by iterative refinement and sums the objective from the residuals.
void refine(const Problem& problem, Solution& solution);

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_RESIDUALS_H_
