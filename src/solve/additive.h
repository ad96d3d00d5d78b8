// Several spline terms and linear covariates in one weighted least-squares problem.
//
// Each term brings the banded system of its own solver; only the products between terms are summed
// row by row. The first term carries the intercept, and the others average to zero.
#ifndef KNOTWISE_SOLVE_ADDITIVE_H_
#define KNOTWISE_SOLVE_ADDITIVE_H_

#include "solve/linearization.h"
#include "solve/term_basis.h"

namespace knotwise {

struct Term {
  Observations rows;  // all terms share y and w
  Spline spline;      // the point of linearisation
  Indices free;       // estimated knots, as indices into tau
  Penalty penalty;
  Shape shape;
  int turn = -1;
};

struct Covariates {
  const double* values = nullptr;  // by column
  int rows = 0;
  int count = 0;

  double at(int row, int column) const {
    return values[static_cast<std::size_t>(column) * rows + row];
  }
};

// Variables are numbered term by term, as in Columns, and then come the covariates.
class AdditiveSystem {
 public:
  // Estimated knots get a weak prior, scaled by the `dispersion`: each is known to lie between its
  // neighbours, even where the data say nothing of it.
  AdditiveSystem(const std::vector<Term>& terms, const Covariates& covariates, double dispersion,
                 int threads);

  int size() const { return factors_.size(); }
  const TermBasis& basis(int term) const { return bases_[term]; }
  // A variable that the data do not fix, or -1. The rest of the class needs -1.
  int undetermined() const { return undetermined_; }

  // The best step from the terms' splines and from zero slopes. False if the shapes cannot be met.
  bool solve(Vector& step);
  // The demands behind a failure of solve(), numbered through all terms.
  Indices conflict() const;
  // The sources and extents of the conditions that hold with equality after `step`, by term.
  std::vector<std::vector<Condition>> active_conditions(const Vector& step) const;

  // Makes the constraints that hold with equality after `step` bind in the two functions below.
  void hold_active(const Vector& step);
  // The inverse of the penalised information, by column.
  void covariance(double* result) const;
  // The effective degrees of freedom of each term, when no knots are estimated.
  Vector term_df() const;

  // The sum of the penalties after `step` from zero, when no knots are estimated.
  double roughness(const Vector& step) const;

 private:
  void add_term(const Term& term, int number, double dispersion, const StepSystem& own);
  void add_centring(int number, const StepSystem& own);
  void add_products(const std::vector<Term>& terms, const Covariates& covariates);
  void covariance_column(int column, double* result) const;

  std::vector<TermBasis> bases_;
  std::vector<Skyline> penalties_;
  Skyline factors_;
  Vector rhs_;
  int undetermined_ = -1;
  Constraints constraints_;
  std::vector<std::pair<int, Condition>> conditions_;  // with the number of their term
  Indices demands_before_ = {0};                       // by term
  Skyline matrix_;
  QuadraticProgram program_;
  HeldSystem held_;
};

// The variance, per unit dispersion, of the sum of the given terms and covariates at new points.
// x[t] is null for a term that is left out.
void prediction_variances(const std::vector<TermBasis>& bases, const std::vector<const double*>& x,
                          const Covariates& covariates, const double* covariance, int size,
                          int deriv, Extrapolation rule, double* variances);

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_ADDITIVE_H_
