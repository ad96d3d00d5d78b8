// Effective degrees of freedom, and the choice of lambda.
#ifndef KNOTWISE_SOLVE_SMOOTHING_H_
#define KNOTWISE_SOLVE_SMOOTHING_H_

#include "solve/solver.h"

namespace knotwise {

// The penalty as a quadratic form in the coefficients of an assembled solution.
Skyline penalty_matrix(const Penalty& penalty, const Solution& solution);

// The trace of the hat matrix, with the active constraints held as equalities.
double effective_df(Solver& solver, const Solution& solution);

enum class LambdaRule { kGiven, kGcv, kReml };

struct Smoothing {
  double lambda = 0;
  double rss = kInfinity;
  double df = 0;
};

// The best lambda on the knots `tau`, leaving the shape aside. REML takes the variance of the noise
// to be `dispersion` if that is positive. The RSS is infinite if no lambda determines the fit.
Smoothing choose_lambda(const Problem& problem, const Vector& tau, LambdaRule rule,
                        double dispersion = 0);

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_SMOOTHING_H_
