// How much the data say of a fitted model's variables, and how much noise comes with that.
//
// With X the model's columns, W the working weights, P the priors and S the covariance of the
// weighted noise, these are A = X'WX + P and M = X'W^(1/2) S W^(1/2)X + P. The errors of the plain
// fit have the covariance A^-1 M A^-1. Both are per unit dispersion.
#ifndef KNOTWISE_MODEL_INFORMATION_H_
#define KNOTWISE_MODEL_INFORMATION_H_

#include "model/design.h"

namespace knotwise {

struct FittedModel {
  std::vector<Smooth> smooths;  // as in ModelFit
  Indices aliased;
  Vector origin;  // by covariate
  const double* weights = nullptr;
  double dispersion = 0;
  const double* variances = nullptr;  // by row, over the dispersion; null for 1
  double correlation = 0;             // of neighbouring sites of the first variable
  double bias_scale = 1;              // of the priors in M
  bool holds_shape = true;            // whether inequalities that bind count as equalities

  bool has_plain_noise() const { return variances == nullptr && correlation == 0; }
};

class Information {
 public:
  // Both must outlive this.
  Information(const Model& model, const FittedModel& fitted, int threads);

  const Design& design() const { return design_; }
  // A and M, for the fit's own terms and weights or for ones that stand in for them.
  Skyline of_data(const std::vector<Smooth>& smooths, const double* weights) const;
  Skyline of_noise(const std::vector<Smooth>& smooths, const double* weights) const;

 private:
  void add_knot_priors(int term, Skyline& information) const;
  void add_neighbours(const double* weights, Skyline& matrix) const;

  const Model& model_;
  const FittedModel& fitted_;
  int threads_;
  Design design_;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_INFORMATION_H_
