// Conversions of the lists that describe data and controls.
#ifndef KNOTWISE_BIND_MODEL_H_
#define KNOTWISE_BIND_MODEL_H_

#include "bind_pulse.h"
#include "optimize/control.h"

namespace knotwise {

// A view of a double vector of `size` values that R keeps alive, or null for NULL.
inline const double* doubles_or_null(SEXP values, R_xlen_t size) {
  if (Rf_isNull(values)) return nullptr;
  if (TYPEOF(values) != REALSXP || XLENGTH(values) != size) {
    throw std::invalid_argument("the columns of the data do not match");
  }
  return REAL(values);
}

// `term` holds `x` and its `order`.
inline Observations observations_from(const Rcpp::List& term, SEXP y, SEXP weights) {
  const R_xlen_t size = Rf_xlength(y);
  SEXP order = term["order"];
  return {doubles_or_null(term["x"], size), doubles_or_null(y, size),
          doubles_or_null(weights, size), Rf_isNull(order) ? nullptr : INTEGER(order),
          static_cast<int>(size)};
}

// `settings` comes from core_control() in R. `pulse` must outlive the result.
inline Control control_from(const Rcpp::List& settings, Pulse& pulse) {
  return {field<double>(settings, "min_gap"),
          field<double>(settings, "min_ratio"),
          field<int>(settings, "max_knots"),
          field<int>(settings, "max_iter"),
          field<double>(settings, "tolerance"),
          named<Jacobian>(
              settings, "jacobian",
              {{"kaufman", Jacobian::kKaufman}, {"golub-pereyra", Jacobian::kGolubPereyra}}),
          named<Criterion>(settings, "criterion",
                           {{"bic", Criterion::kBic},
                            {"aic", Criterion::kAic},
                            {"gcv", Criterion::kGcv},
                            {"given", Criterion::kGiven}}),
          field<double>(settings, "knot_cost"),
          field<double>(settings, "stands_for"),
          field<int>(settings, "threads"),
          [&pulse](int knots) { pulse(knots); }};
}

}  // namespace knotwise

#endif  // KNOTWISE_BIND_MODEL_H_
