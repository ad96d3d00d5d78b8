// Bindings for the approximation of functions and tables.
#include <numeric>

#include "approx/adaptive.h"
#include "approx/local.h"
#include "approx/newton.h"
#include "approx/verify.h"
#include "bind_pulse.h"

namespace approx = knotwise::approx;
using knotwise::field;
using knotwise::Vector;

namespace {

approx::Table table_from(const Rcpp::NumericVector& x, const Rcpp::NumericVector& y, int degree) {
  if (degree < 1 || degree > 3 || x.size() <= degree || x.size() != y.size()) {
    throw std::invalid_argument("the table does not suit the degree");
  }
  return {x.begin(), y.begin(), static_cast<int>(x.size())};
}

approx::NewtonForm newton_from(const Rcpp::List& form) {
  approx::NewtonForm result{field<Vector>(form, "nodes"), field<Vector>(form, "differences")};
  if (result.nodes.empty() || result.nodes.size() != result.differences.size()) {
    throw std::invalid_argument("the differences do not match the nodes");
  }
  return result;
}

approx::Target target_from(const Rcpp::Function& sample, const Rcpp::List& request) {
  const auto boundary = field<Vector>(request, "boundary");
  const bool max_norm = field<std::string>(request, "norm") == "max";
  return {[&sample](const Vector& x) { return Rcpp::as<Vector>(sample(x)); }, boundary.at(0),
          boundary.at(1), max_norm ? approx::Norm::kMax : approx::Norm::kL2,
          field<double>(request, "tol")};
}

approx::Scheme scheme_from(const Rcpp::List& request) {
  using approx::Scheme;
  return knotwise::named<Scheme>(
      request, "method",
      {{"balance", Scheme::kBalance}, {"merge", Scheme::kMerge}, {"dyadic", Scheme::kDyadic}});
}

// The status if `tol` is missed. When every piece that can be halved has reached it, the excess
// lies in one that cannot.
const char* stop_name(approx::Stop stop) {
  if (stop == approx::Stop::kCount) return "n_pieces";
  return stop == approx::Stop::kLimit ? "limit" : "precision";
}

// For each piece: its error, and the x of its largest residual.
template <class Results>
Rcpp::List errors_to_list(const Results& results) {
  Vector errors;
  Vector worst;
  for (const auto& result : results) {
    errors.push_back(result.error);
    worst.push_back(result.worst.x);
  }
  return Rcpp::List::create(Rcpp::Named("errors") = errors, Rcpp::Named("worst") = worst,
                            Rcpp::Named("margin") = approx::kErrorMargin);
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_lagrange(const Rcpp::NumericVector& x, const Rcpp::NumericVector& y,
                                 int degree) {
  const approx::Table table = table_from(x, y, degree);
  Rcpp::NumericVector coef = Rcpp::no_init((x.size() - 1) * degree + 1);
  knotwise::Pulse pulse;
  approx::lagrange_coefficients(table, degree, coef.begin());
  return coef;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_quasi(const Rcpp::NumericVector& x, const Rcpp::NumericVector& y,
                              int degree) {
  const approx::Table table = table_from(x, y, degree);
  Rcpp::NumericVector coef = Rcpp::no_init(x.size() + degree - 1);
  approx::quasi_coefficients(table, degree, coef.begin());
  return coef;
}

// [[Rcpp::export(rng = false)]]
std::vector<int> cpp_leja_order(const std::vector<double>& nodes) {
  return approx::leja_order(nodes);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_divided_differences(const std::vector<double>& nodes,
                                            const std::vector<double>& values) {
  if (nodes.size() != values.size()) throw std::invalid_argument("each node needs a value");
  return approx::divided_differences(nodes, values);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_newton_values(const Rcpp::List& form, const Rcpp::NumericVector& x,
                                      int deriv) {
  Rcpp::NumericVector values = Rcpp::no_init(x.size());
  knotwise::Pulse pulse;
  approx::evaluate_newton(newton_from(form), x.begin(), x.size(), deriv, values.begin());
  return values;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_newton_taylor(const Rcpp::List& form, double x) {
  return approx::taylor_coefficients(newton_from(form), x);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_bernstein(const Rcpp::List& form, double from, double to) {
  return approx::bernstein_coefficients(newton_from(form), from, to);
}

// [[Rcpp::export(rng = false)]]
double cpp_lebesgue(const std::vector<double>& nodes) { return approx::lebesgue_constant(nodes); }

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_approximate(const Rcpp::Function& sample, const Rcpp::List& request,
                           int piece_limit) {
  knotwise::Pulse pulse;
  approx::Target target = target_from(sample, request);
  const int degree = field<int>(request, "degree");
  const auto result =
      approx::approximate(target, {scheme_from(request), degree, field<int>(request, "pieces"),
                                   piece_limit, field<double>(request, "tol")});
  return Rcpp::List::create(
      Rcpp::Named("knots") = knotwise::interior_knots(result.spline.tau, degree),
      Rcpp::Named("coefficients") = result.spline.coef,
      Rcpp::Named("measured") = errors_to_list(result.pieces),
      Rcpp::Named("stop") = stop_name(result.stop));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_measure_errors(const Rcpp::Function& sample, const Rcpp::List& request,
                              const Rcpp::List& spline) {
  knotwise::Pulse pulse;
  approx::Target target = target_from(sample, request);
  const knotwise::Pieces pieces(knotwise::spline_from(spline));
  knotwise::Indices all(pieces.size());
  std::iota(all.begin(), all.end(), 0);
  const auto measured = approx::measure_errors(target, pieces, all, field<double>(request, "tol"));
  Vector rounding;
  for (const approx::Measured& piece : measured) rounding.push_back(piece.rounding);
  Rcpp::List result = errors_to_list(measured);
  result["rounding"] = rounding;
  return result;
}
