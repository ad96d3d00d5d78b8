// The intercept and the covariates of a model, in a form that costs the normal equations no digits.
//
// A covariate is taken about its mean, unless it is mostly zero; the columns of factors alone,
// about their commoner value. One that is then still nearly a sum of earlier ones, such as a time
// within a group or the square of a year, is replaced by what they leave of it. The *variables* are
// the coefficients of the columns so made.
#ifndef KNOTWISE_MODEL_LINEAR_COLUMNS_H_
#define KNOTWISE_MODEL_LINEAR_COLUMNS_H_

#include "model/term_basis.h"

namespace knotwise {

class LinearColumns {
 public:
  // Without `has_intercept` there must be no covariates, and there are no columns.
  LinearColumns(const Data& data, bool has_intercept);

  int size() const { return length(recipes_); }
  void fill(int first, int count, int offset, Block& block) const;

  // The intercept, with the covariates at zero, and the slopes.
  Vector coefficients_of(const double* variables) const;
  // A linear function of those, as one of the variables.
  Vector in_variables(const Vector& weights) const;

 private:
  void separate(const Data& data);

  // By column: what has been added to it, as multiples of 1 and the earlier covariates.
  std::vector<Vector> recipes_;
  Block rows_;  // of the covariates
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_LINEAR_COLUMNS_H_
