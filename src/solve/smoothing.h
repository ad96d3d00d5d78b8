// Effective degrees of freedom, and the choice of lambda.
#ifndef KNOTWISE_SOLVE_SMOOTHING_H_
#define KNOTWISE_SOLVE_SMOOTHING_H_

#include "solve/solver.h"

namespace knotwise {

// The penalty as a quadratic form in the coefficients of an assembled solution.
Skyline penalty_matrix(const Penalty& penalty, const Solution& solution);

// The trace of the hat matrix, with the active constraints held as equalities.
double effective_df(Solver& solver, const Solution& solution);

// Generalised cross-validation or, if the variance of the noise is known, Mallows' Cp.
struct LambdaRule {
  double df_inflation = 1;
  double dispersion = 0;  // 0 if unknown
  int halvings = 10;      // of the step of one decade, around the best
};

// The best lambda on the knots `tau`, leaving the shape aside.
double choose_lambda(const Problem& problem, const Vector& tau, const LambdaRule& rule);

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_SMOOTHING_H_
