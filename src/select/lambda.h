// The choice of lambda.
#ifndef KNOTWISE_SELECT_LAMBDA_H_
#define KNOTWISE_SELECT_LAMBDA_H_

#include "solve/solver.h"

namespace knotwise {

// Generalised cross-validation or, if the variance of the noise is known, Mallows' Cp.
struct LambdaRule {
  double df_inflation = 1;
  double dispersion = 0;  // 0 if unknown
  int halvings = 10;      // of the step of one decade, around the best
};

// The best lambda on the knots `tau`, leaving the shape aside.
double choose_lambda(const Problem& problem, const Vector& tau, const LambdaRule& rule);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_LAMBDA_H_
