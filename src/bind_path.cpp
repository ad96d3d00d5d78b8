// Bindings for paths.
#include "bind_terms.h"
#include "path/fit_path.h"

using Rcpp::Named;
using namespace knotwise;

namespace {

Points points_from(const Rcpp::NumericMatrix& points, bool closed) {
  return {points.nrow(), points.ncol(), closed, {points.begin(), points.end()}};
}

}  // namespace

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_chord_parameters(const Rcpp::NumericMatrix& points, bool closed) {
  const Pulse pulse;
  return chord_parameters(points_from(points, closed));
}

// `spec` is that of one coordinate, and its `x` holds the rising parameters.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_path(const Rcpp::NumericMatrix& points, const Rcpp::List& spec, bool is_free,
                        const Rcpp::List& settings) {
  Pulse pulse(field<bool>(settings, "progress"));
  const PathProblem problem{points_from(points, has_period(spec)), field<int>(spec, "degree"),
                            request_from(spec, control_from(settings, pulse)), is_free,
                            task_from(spec["task"])};
  const double* t = doubles_or_null(spec["x"], points.nrow());
  const PathFit fit = fit_path(problem, {t, t + points.nrow()});
  return Rcpp::List::create(Named("t") = fit.t, Named("knots") = fit.knots,
                            Named("distances") = fit.distances,
                            Named("status") = status_name(fit.status));
}
