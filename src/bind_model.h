// Conversions of the lists that describe data, terms and controls, and of what fits report.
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

inline Penalty penalty_from(const Rcpp::List& term) {
  return {field<double>(term, "lambda"), field<int>(term, "penalty_order"),
          field<std::string>(term, "penalty") == "discrete"};
}

inline Shape shape_from(const Rcpp::List& term) {
  Shape shape;
  for (const Rcpp::List demand : field<Rcpp::List>(term, "shape")) {
    shape.push_back({field<int>(demand, "deriv"), field<double>(demand, "lower"),
                     field<double>(demand, "upper"), field<double>(demand, "from"),
                     field<double>(demand, "to"), field<int>(demand, "first_span") - 1,
                     field<int>(demand, "last_span") - 1, field<bool>(demand, "turns"),
                     length(shape) + 1});
  }
  return shape;
}

// `settings` comes from core_control() in R. `pulse` must outlive the result.
inline Control control_from(const Rcpp::List& settings, Pulse& pulse) {
  return {field<double>(settings, "min_gap"),
          field<double>(settings, "min_ratio"),
          field<int>(settings, "max_knots"),
          field<int>(settings, "max_iter"),
          field<double>(settings, "tolerance"),
          static_cast<Jacobian>(field<int>(settings, "jacobian")),
          static_cast<Criterion>(field<int>(settings, "criterion")),
          field<double>(settings, "knot_cost"),
          field<int>(settings, "threads"),
          [&pulse](int knots) { pulse(knots); }};
}

// A row for each condition: its source, and the two ends of what it governs.
inline Rcpp::NumericMatrix conditions_table(const std::vector<Condition>& conditions) {
  Rcpp::NumericMatrix table(length(conditions), 3);
  for (int row = 0; row < table.nrow(); ++row) {
    table(row, 0) = conditions[row].source;
    table(row, 1) = conditions[row].from;
    table(row, 2) = conditions[row].to;
  }
  return table;
}

inline Rcpp::List path_list(const Path& path) {
  return Rcpp::List::create(Rcpp::Named("knots") = path.knots,
                            Rcpp::Named("objective") = path.objective);
}

}  // namespace knotwise

#endif  // KNOTWISE_BIND_MODEL_H_
