// The choice of lambda, for curves and surfaces: one score, one scale and one search.
#ifndef KNOTWISE_SELECT_LAMBDA_H_
#define KNOTWISE_SELECT_LAMBDA_H_

#include <array>
#include <functional>

#include "solve/solver.h"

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

// The lambda at which data and penalty weigh the same on a typical coefficient.
double balancing_lambda(const Skyline& data, const Skyline& roughness);

// A vast lambda drowns the data in rounding. This gives a smaller one that leaves nothing but the
// penalty's null space either, if that comes nearer to the true fit; otherwise `lambda` itself.
double workable_lambda(const Skyline& data, const Skyline& roughness, double lambda);
// From a pivot above this share of its diagonal entry, half the digits of a fit are sound.
constexpr double kSoundPivot = 1e-8;
// From this multiple of the balance on, even the pivots may be rounding.
constexpr double kVastPenalty = 1e13;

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
