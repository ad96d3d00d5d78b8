// Where the likelihood has no maximum, and only the tethers hold a fit.
#ifndef KNOTWISE_MODEL_SEPARATION_H_
#define KNOTWISE_MODEL_SEPARATION_H_

#include "model/reweighting.h"

namespace knotwise {

enum class Separation {
  kNone,
  // Along a stretch of a term, as where counts are zero. That is ordinary, and the means are sound.
  kStretch,
  // In the whole sample or a group of it, or between the classes of a binomial response.
  kComplete,
};

Separation separation_of(const Model& model, const Objective& objective, const State& state);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_SEPARATION_H_
