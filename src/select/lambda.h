// The choice of lambda, for curves and surfaces: one score, one scale and one search.
#ifndef KNOTWISE_SELECT_LAMBDA_H_
#define KNOTWISE_SELECT_LAMBDA_H_

#include <array>
#include <functional>

#include "solve/smoothing.h"

namespace knotwise {

struct LambdaRule {
  double df_inflation = 1;
  double dispersion = 0;      // the variance of the noise at unit weight; 0 if unknown
  double least_variance = 0;  // a floor under an unknown variance
};

// What the score needs of a fit. One that failed has an infinite `rss`.
struct FitSize {
  double rss = kInfinity;
  double df = 0;
  double spent = 0;  // further degrees of freedom, such as on knots, which are not inflated
};

// The sum of squared errors to expect on new data at the same points: by generalised
// cross-validation or, if the dispersion is known, by Mallows' Cp.
double prediction_error(const FitSize& fit, double observations, const LambdaRule& rule);

// One for each axis. A curve leaves the second at 0.
using Lambdas = std::array<double, 2>;

// Where to look, in decades from the balance. The lambdas first move together from `first` to
// `last`, and then one at a time by ever shorter steps, to less than a stride beyond these.
struct LambdaScan {
  Lambdas balance{};
  int first = 0;
  int last = 0;
  int stride = 1;
  double least_gain = 0;  // the share by which the score must fall for a step to be taken
};

// The lambdas of least score, or the balance if none is finite. The stride is halved so many times.
Lambdas search_lambdas(const std::function<double(const Lambdas&)>& score, const LambdaScan& scan,
                       int most_halvings);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_LAMBDA_H_
