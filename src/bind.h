// Conversions between R values and the core's types, shared by the bindings.
#ifndef KNOTWISE_BIND_H_
#define KNOTWISE_BIND_H_

#include <Rcpp/Lightest>
#include <string>

#include "spline/cycle.h"
#include "spline/pieces.h"

namespace knotwise {

template <class Value>
Value field(const Rcpp::List& list, const char* name) {
  return Rcpp::as<Value>(list[name]);
}

// The full knot vector of a list with `degree`, `knots` and `boundary`, which R has validated.
inline Vector tau_from(const Rcpp::List& object) {
  const auto boundary = field<Vector>(object, "boundary");
  return clamped_knots(field<Vector>(object, "knots"), boundary.at(0), boundary.at(1),
                       field<int>(object, "degree"));
}

inline bool has_period(const Rcpp::List& object) {
  return object.containsElementNamed("period") && !Rf_isNull(object["period"]);
}

// A cycle comes as the ordinary spline from seam to seam.
inline Spline spline_from(const Rcpp::List& object) {
  Spline spline{field<int>(object, "degree"), tau_from(object),
                field<Vector>(object, "coefficients")};
  const Cycle cycle(spline.tau, spline.degree);
  const bool wraps = has_period(object);
  if (length(spline.coef) != (wraps ? cycle.size() : count_coef(spline.tau, spline.degree))) {
    throw std::invalid_argument("the coefficients do not match the knots");
  }
  return wraps ? cycle.opened(spline.coef) : spline;
}

// The value that goes with a name. Enums cross from R by name.
template <class Value>
Value named(const Rcpp::List& list, const char* name,
            std::initializer_list<std::pair<const char*, Value>> choices) {
  const auto given = field<std::string>(list, name);
  for (const auto& [word, value] : choices) {
    if (given == word) return value;
  }
  throw std::invalid_argument("the core knows no " + std::string(name) + " called " + given);
}

// R applies "na" and "error" itself, to the points.
inline Extrapolation extrapolation_from(const std::string& name) {
  if (name == "constant") return Extrapolation::kConstant;
  if (name == "polynomial") return Extrapolation::kPolynomial;
  if (name == "linear" || name == "na" || name == "error") return Extrapolation::kLinear;
  throw std::invalid_argument("there is no extrapolation rule called " + name);
}

}  // namespace knotwise

#endif  // KNOTWISE_BIND_H_
