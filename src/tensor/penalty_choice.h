// The fits of a surface, as the choice of lambda in select/lambda.h sees them.
#ifndef KNOTWISE_TENSOR_PENALTY_CHOICE_H_
#define KNOTWISE_TENSOR_PENALTY_CHOICE_H_

#include "select/lambda.h"
#include "tensor/fitter.h"

namespace knotwise {

// prediction_error() of a fit that has `spent` degrees of freedom beside its own.
double surface_error(const Field& field, const Dispersion& noise, const SurfaceFit& fit,
                     double spent);

// The lambdas at which the data and each axis's penalty weigh the same on a typical coefficient.
Lambdas balancing_lambdas(const Field& field, const Mesh& mesh);

// A positive figure, in proportion to the squared error that a fit promises.
using SurfaceMeasure = std::function<double(const Mesh&, const SurfaceFit&)>;

// Sets the penalties of `mesh` to those of least `measure`, and returns the fit with them. If none
// admits a fit, `mesh` stays as it is.
SurfaceFit choose_penalties(Fitter& fitter, const SurfaceMeasure& measure, Mesh& mesh);

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_PENALTY_CHOICE_H_
