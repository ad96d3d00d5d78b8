// A link can turn a modest swing between two points into a mean far beyond any response.
//
// A real peak between two points may rise above them both, but hardly to several times their
// height. Such a rise is an *overshoot* unless it stays below the responses that it is set against.
#ifndef KNOTWISE_MODEL_OVERSHOOT_H_
#define KNOTWISE_MODEL_OVERSHOOT_H_

#include "model/reweighting.h"

namespace knotwise {

enum class Against { kMeanResponse, kLargestResponse };

// The greatest overshoot of the fit's terms, in multiples of the rise that is allowed on the scale
// of the link; 0 if there is none, or the family bounds the mean anyway.
double overshoot_of(const Model& model, const Loss& loss, const State& state,
                    Against against = Against::kMeanResponse);

// Without a link: by how much of their range a searched curve leaves the responses, beyond
// kWideExcursion; 0 if it does not.
double swing_of(const Model& model, const State& state);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_OVERSHOOT_H_
