// A window on the Gauss-Newton model, for the tests. No fit calls it.
#include "bind_terms.h"

using Rcpp::Named;
using namespace knotwise;

// The gradient of a curve's objective in its knots, and the inverse of its Gauss-Newton matrix with
// the coefficients projected out.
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
