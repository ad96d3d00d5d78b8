// The automatic choice of shared knots: free ones compete with penalised splines on evenly spread
// ones, by the sum of the scores of the responses. Each has its own noise and its own lambda.
#ifndef KNOTWISE_SEARCH_SHARED_CHOICE_H_
#define KNOTWISE_SEARCH_SHARED_CHOICE_H_

#include "search/automatic.h"
#include "search/shared_model.h"

namespace knotwise {

struct SharedChoice {
  Placement placement;
  Vector lambdas;
  std::vector<Noise> noises;
};

SharedChoice choose_shared(const SharedRequest& request, const Automatic& options);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_SHARED_CHOICE_H_
