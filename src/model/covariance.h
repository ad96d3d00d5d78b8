// The one covariance: that of a fitted model, linearised in its coefficients and its placed knots.
//
// A prediction touches few variables of the largest term, so the band of the inverse is enough for
// it, and under plain noise the cost is linear in that term's knots. Each term is taken about its
// mean, and the level at the `origin` of the covariates, so nothing depends on where a variable's
// zero lies.
#ifndef KNOTWISE_MODEL_COVARIANCE_H_
#define KNOTWISE_MODEL_COVARIANCE_H_

#include <functional>

#include "linalg/held_system.h"
#include "model/information.h"

namespace knotwise {

// New points for some of a model's terms.
struct NewPoints {
  int size = 0;
  std::vector<std::vector<Variable>> variables;  // by term; empty for one that is left out
  Covariates covariates;                         // less their origin; none to leave them out
  Query query;
};

// Pairs of points of one curve.
struct Pairs {
  int term = 0;
  Variable from;
  Variable to;
  Query query;
};

// All figures are per unit dispersion.
class Covariance {
 public:
  // `model` must outlive this.
  Covariance(const Model& model, FittedModel fitted, int threads);
  Covariance(const Covariance&) = delete;
  Covariance& operator=(const Covariance&) = delete;

  // False if the data do not determine the model. The rest of the class needs true.
  bool exists() const { return exists_; }

  // Of the sum of the given terms and covariates, at each point.
  void variances(const NewPoints& points, double* result) const;
  // In each of a fixed sequence of draws of the errors, the largest at these points, in standard
  // errors.
  Vector largest_errors(const NewPoints& points, int draws) const;

  // Of the curve at `to` less the curve at `from`, for each pair. Points far apart cost one
  // solve, which serves a whole run of pairs with the same `from`.
  void contrast_variances(const Pairs& pairs, double* result) const;

  // The *parameters* are the coefficients of each spline term as ModelFit has them, then the
  // slopes, then the placed knots of each term.
  int parameters() const { return length(parameters_); }
  void parameter_variances(double* result) const;
  // Of `count` of them, by column.
  void parameter_matrix(int first, int count, double* result) const;
  int first_slope() const;

 private:
  // A linear function of the variables that is the same at every point, with the covariance times
  // it.
  struct Shift {
    Vector weights;
    Vector applied;
    double variance = 0;
  };

  // A few variables with their weights, plus one of parameter_shifts().
  struct Parameter {
    Indices index;
    Vector value;
    int shift = 0;
  };

  // Takes the variables that a point touches, and their weights.
  using RowVisitor = std::function<void(const Indices&, const Vector&)>;

  void list_parameters();
  bool factor(const std::vector<Smooth>& smooths, const double* weights);
  // Each mends one way in which rounding leaves no factors, and says whether that gave some.
  bool factor_eased(std::vector<Smooth>& smooths);
  bool factor_floored(const std::vector<Smooth>& smooths);
  bool factor_firmer(std::vector<Smooth>& smooths);
  void invert();
  void for_each_row(const NewPoints& points, const RowVisitor& visit) const;
  Shift shift_for(const NewPoints& points) const;
  Shift shift_of(const std::vector<bool>& terms, bool at_zero) const;
  Shift shift_of(Vector weights) const;
  bool is_in_band(const Indices& index) const;
  // Times the inverse of A, and times the covariance.
  void solve(Vector& values) const;
  void apply(Vector& values) const;
  double variance_of(const Indices& index, const Vector& value, const Shift& shift) const;
  // By term, and last a zero one for the parameters that share no level.
  std::vector<Shift> parameter_shifts() const;

  const Model& model_;
  FittedModel fitted_;
  Information information_;
  const Design& design_;
  bool exists_ = false;
  Vector widening_;  // by term
  Vector means_;
  Indices held_;
  HeldSystem system_;
  Skyline noise_;
  Skyline inverse_;  // the band of the covariance
  std::vector<Parameter> parameters_;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_COVARIANCE_H_
