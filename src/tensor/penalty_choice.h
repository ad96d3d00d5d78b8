// The choice of a surface's two penalties by generalised cross-validation.
#ifndef KNOTWISE_TENSOR_PENALTY_CHOICE_H_
#define KNOTWISE_TENSOR_PENALTY_CHOICE_H_

#include "tensor/fitter.h"

namespace knotwise {

// The logarithm of the GCV score, times the number of observations, for a fit that has used `spent`
// degrees of freedom beside its own. Lower is better, by about 2 for a degree of freedom.
double gcv_score(const Field& field, const SurfaceFit& fit, double spent);

// Sets the penalties of `mesh` to the best for its knots, and returns the fit with them.
SurfaceFit choose_penalties(Fitter& fitter, const Control& control, Mesh& mesh);

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_PENALTY_CHOICE_H_
