// The entry point for every fit to data.
#ifndef KNOTWISE_MODEL_FIT_MODEL_H_
#define KNOTWISE_MODEL_FIT_MODEL_H_

#include "model/arranged_data.h"
#include "model/reweighting.h"

namespace knotwise {

struct ModelFit {
  // The first term carries the level, with the covariates at zero. The others average zero.
  std::vector<Smooth> smooths;
  Vector slopes;
  Indices aliased;  // the covariates that repeat other columns; their slopes are zero
  double deviance = 0;
  double scale = 0;      // of a robust loss
  double theta = 0;      // of a negative binomial, if that was estimated
  bool at_edge = false;  // whether some means lie at an edge along a stretch
  bool swings = false;   // whether the mean goes far beyond the responses between two points
  Convergence convergence = Convergence::kConverged;
  Failure failure;  // if set, `smooths` holds only the knots at fault
};

// The `terms` must have been made on these `rows`. A `loss` that lacks its theta gets one.
ModelFit fit_model(const ArrangedData& rows, Terms terms, Loss& loss, const Dispersion& dispersion,
                   const Control& control);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_FIT_MODEL_H_
