// Stage A of GeDS, for any family.
#ifndef KNOTWISE_MODEL_GEDS_MODEL_H_
#define KNOTWISE_MODEL_GEDS_MODEL_H_

#include "geds/stage_a.h"
#include "model/loss.h"
#include "model/model.h"

namespace knotwise {

// `model` is one curve of degree 1. With a family, stage A works on the deviance, and finds its
// runs in the score residuals.
StageA fit_stage_a(const Model& model, const Loss& loss, const GedsSettings& settings,
                   const Control& control);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_GEDS_MODEL_H_
