// The lambdas of a model's terms, judged together.
//
// Each term has chosen its own with the others taken as known. Where two can explain the same rows,
// each then keeps a bend that only the other's makes look needed.
#ifndef KNOTWISE_MODEL_JOINT_LAMBDAS_H_
#define KNOTWISE_MODEL_JOINT_LAMBDAS_H_

#include "model/backfit.h"

namespace knotwise {

// Raises those of the automatic terms to where the score of the whole model is least. None is
// lowered, since what each knows of the noise can only have called for more.
void raise_lambdas_jointly(Backfit& fit);

// Gives each random intercept that lacks one the lambda of least score: that of REML, by Laplace's
// approximation under a family. Returns whether any has changed by enough to matter to a search.
bool settle_variances(Backfit& fit, Precision precision);
// Finds them roughly from their first guess again. Their score is flat near 0, so a variance that
// other knots have driven there would stay.
void restart_variances(Backfit& fit);
// The random terms that these two work on.
Indices unknown_variances(const Model& model);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_JOINT_LAMBDAS_H_
