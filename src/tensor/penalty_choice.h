// The fits of a surface, as the choice of lambda in select/lambda.h sees them.
#ifndef KNOTWISE_TENSOR_PENALTY_CHOICE_H_
#define KNOTWISE_TENSOR_PENALTY_CHOICE_H_

#include "select/lambda.h"
#include "tensor/fitter.h"

namespace knotwise {

// What is known of the variance of the noise at unit weight.
struct NoiseLevel {
  double dispersion = 0;      // 0 if it is to be estimated
  double least_variance = 0;  // a floor under that estimate
};

// prediction_error() of a fit that has `spent` degrees of freedom beside its own.
double surface_score(const Field& field, const NoiseLevel& noise, const SurfaceFit& fit,
                     double spent);

// The lambdas at which the data and each axis's penalty weigh the same on a typical coefficient.
Lambdas balancing_lambdas(const Field& field, const Mesh& mesh);

// Sets the penalties of `mesh` to the best for its knots, and returns the fit with them. If none
// admits a fit, `mesh` stays as it is.
SurfaceFit choose_penalties(Fitter& fitter, const NoiseLevel& noise, Mesh& mesh);

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_PENALTY_CHOICE_H_
