// Bindings for models of several terms, and for the uncertainty of any model.
#include "bind_model.h"
#include "optimize/spacing.h"
#include "solve/additive.h"

using Rcpp::Named;
using namespace knotwise;

namespace {

// The placed knots of a curve, as indices into its full knot vector.
Indices placed_from(const Rcpp::List& curve) {
  const auto placed = field<Indices>(curve, "placed");
  const int first = field<int>(curve, "degree") + 1;
  Indices free;
  for (int i = 0; i < length(placed); ++i) {
    if (placed[i] != 0) free.push_back(first + i);
  }
  return free;
}

// With `at_fit` the terms are linearised about their splines and placed knots, else about zero.
std::vector<Term> terms_from(const Rcpp::List& curves, SEXP y, SEXP weights, bool at_fit) {
  std::vector<Term> terms;
  for (const Rcpp::List curve : curves) {
    Term& term = terms.emplace_back();
    term.rows = observations_from(curve, y, weights);
    if (at_fit) {
      term.spline = spline_from(curve);
      term.free = placed_from(curve);
    } else {
      term.spline = {field<int>(curve, "degree"), tau_from(curve), {}};
      term.spline.coef.assign(count_coef(term.spline.tau, term.spline.degree), 0.0);
    }
    term.penalty = penalty_from(curve);
    term.shape = shape_from(curve);
    term.turn = field<int>(curve, "turn");
  }
  return terms;
}

Covariates covariates_from(const Rcpp::NumericMatrix& design) {
  return {design.begin(), design.nrow(), design.ncol()};
}

}  // namespace

// With `describe`, also gives the degrees of freedom and the active constraints of each term.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_solve_additive(const Rcpp::List& curves, const Rcpp::NumericMatrix& covariates,
                              SEXP y, SEXP weights, bool describe, int threads) {
  AdditiveSystem system(terms_from(curves, y, weights, false), covariates_from(covariates), 0,
                        threads);
  Vector step;
  if (system.undetermined() >= 0) {
    return Rcpp::List::create(Named("undetermined") = system.undetermined() + 1);
  }
  if (!system.solve(step)) return Rcpp::List::create(Named("conflict") = system.conflict());
  Rcpp::List active;
  Vector df;
  if (describe) {
    for (const auto& conditions : system.active_conditions(step)) {
      active.push_back(conditions_table(conditions));
    }
    system.hold_active(step);
    df = system.term_df();
  }
  return Rcpp::List::create(Named("coefficients") = step,
                            Named("roughness") = system.roughness(step), Named("df") = df,
                            Named("active") = active);
}

// The covariance per unit dispersion, with the positions in it of each term's coefficients and
// placed knots; NULL if the information is singular.
// [[Rcpp::export(rng = false)]]
SEXP cpp_covariance(const Rcpp::List& curves, const Rcpp::NumericMatrix& covariates, SEXP y,
                    SEXP weights, double dispersion, int threads) {
  AdditiveSystem system(terms_from(curves, y, weights, true), covariates_from(covariates),
                        dispersion, threads);
  if (system.undetermined() >= 0) return R_NilValue;
  system.hold_active(Vector(system.size(), 0.0));
  Rcpp::NumericMatrix covariance(system.size(), system.size());
  system.covariance(covariance.begin());
  Indices coef;
  Indices knots;
  for (int term = 0; term < curves.size(); ++term) {
    const TermBasis& basis = system.basis(term);
    for (const int at : basis.columns().coef_variables()) coef.push_back(basis.offset() + at + 1);
    for (const int at : basis.columns().knot_variables()) knots.push_back(basis.offset() + at + 1);
  }
  for (int at = system.size() - covariates.ncol(); at < system.size(); ++at) coef.push_back(at + 1);
  return Rcpp::List::create(Named("matrix") = covariance, Named("coef") = coef,
                            Named("knots") = knots);
}

// `x` has an element for each curve, NULL to leave it out. `covariates` sets the number of points.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_variances(const Rcpp::List& curves, const Rcpp::List& x,
                                  const Rcpp::NumericMatrix& covariates,
                                  const Rcpp::NumericMatrix& covariance, int deriv, int rule) {
  std::vector<TermBasis> bases;
  std::vector<const double*> points;
  for (const Rcpp::List curve : curves) {
    points.push_back(doubles_or_null(x[length(bases)], covariates.nrow()));
    bases.emplace_back(spline_from(curve), placed_from(curve),
                       bases.empty() ? 0 : bases.back().end());
  }
  Rcpp::NumericVector variances(covariates.nrow());
  prediction_variances(bases, points, covariates_from(covariates), covariance.begin(),
                       covariance.nrow(), deriv, static_cast<Extrapolation>(rule),
                       variances.begin());
  return variances;
}

// The gradient of a curve's objective in its knots, and the inverse of its Gauss-Newton matrix with
// the coefficients projected out. Fitting never needs these in R; they are here to be checked
// against finite differences.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_knot_model(const Rcpp::List& curve, SEXP y, SEXP weights, bool exact_columns,
                          bool golub_pereyra) {
  const int degree = field<int>(curve, "degree");
  const Vector tau = tau_from(curve);
  const Sample sample(observations_from(curve, y, weights), degree, 1);
  Solver solver({&sample, tau.back(), penalty_from(curve), {}});
  Solution solution;
  if (!solver.solve(tau, nullptr, solution)) Rcpp::stop("the knots admit no fit");
  StepSystem system;
  Linearizer().build(solver, solution, free_knots(tau, degree, {}),
                     exact_columns ? KnotColumn::kExact : KnotColumn::kCompact,
                     golub_pereyra ? Jacobian::kGolubPereyra : Jacobian::kKaufman, system);
  system.matrix.factor(0);
  const int count = length(system.knot_variables);
  Vector gradient;
  Rcpp::NumericMatrix inverse(count, count);
  for (int j = 0; j < count; ++j) {
    gradient.push_back(-2 * system.rhs[system.knot_variables[j]]);
    Vector column(system.rhs.size(), 0.0);
    column[system.knot_variables[j]] = 1;
    system.matrix.solve(column.data());
    for (int i = 0; i < count; ++i) inverse(i, j) = column[system.knot_variables[i]];
  }
  return Rcpp::List::create(Named("gradient") = gradient, Named("inverse") = inverse);
}
