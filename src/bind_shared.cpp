// The binding for several responses on shared knots. `spec` comes from term_specs() in R.
#include "bind_terms.h"
#include "search/shared_task.h"

using Rcpp::Named;
using namespace knotwise;

namespace {

Request request_from(const Rcpp::List& spec, const Control& control) {
  const auto boundary = field<Vector>(spec, "boundary");
  Request request{{}, boundary.at(0), field<Vector>(spec, "knots"), control};
  request.problem.upper = boundary.at(1);
  request.problem.penalty = penalty_from(spec);
  Shape& shape = request.problem.shape;
  for (const Rcpp::List demand : field<Rcpp::List>(spec, "shape")) {
    shape.push_back({field<int>(demand, "deriv"), field<double>(demand, "lower"),
                     field<double>(demand, "upper"), field<double>(demand, "from"),
                     field<double>(demand, "to"), field<int>(demand, "first_span") - 1,
                     field<int>(demand, "last_span") - 1, field<bool>(demand, "turns"),
                     length(shape) + 1});
  }
  return request;
}

Task shared_task_from(const Rcpp::List& settings) {
  Task task;
  task.kind = named<TaskKind>(settings, "kind",
                              {{"automatic", TaskKind::kAutomatic},
                               {"count", TaskKind::kCount},
                               {"tolerance", TaskKind::kTolerance}});
  task.count = field<int>(settings, "count");
  task.tolerance = field<double>(settings, "tol");
  task.norm = named<Norm>(settings, "norm", {{"rms", Norm::kRms}, {"max", Norm::kMax}});
  task.automatic.may_smooth = field<bool>(settings, "may_smooth");
  if (!Rf_isNull(settings["correlation"]))
    task.automatic.noise.correlation = field<double>(settings, "correlation");
  task.automatic.noise.may_vary = field<bool>(settings, "may_vary");
  return task;
}

Rcpp::List response_list(const SharedReport& report, int response) {
  const Noise& noise = report.choice.noises[response];
  return Rcpp::List::create(
      Named("lambda") = report.choice.lambdas[response], Named("error") = report.errors[response],
      Named("correlation") = noise.correlation,
      Named("noise") = Rcpp::List::create(
          Named("spread_ratio") = noise.spread_ratio, Named("wild_above") = noise.wild_above,
          Named("wild_below") = noise.wild_below, Named("copies") = noise.copies));
}

}  // namespace

// `responses` is a list of columns.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_share_knots(const Rcpp::List& spec, const Rcpp::List& responses, SEXP weights,
                           const Rcpp::List& settings) {
  Pulse pulse(field<bool>(settings, "progress"));
  std::vector<Observations> rows;
  rows.reserve(responses.size());
  for (SEXP y : responses) rows.push_back(observations_from(spec, y, weights));
  const int degree = field<int>(spec, "degree");
  const SharedReport report =
      run_shared_task(rows, degree, request_from(spec, control_from(settings, pulse)),
                      shared_task_from(spec["task"]));
  Rcpp::List found(responses.size());
  for (int response = 0; response < found.size(); ++response)
    found[response] = response_list(report, response);
  const Placement& placement = report.choice.placement;
  return Rcpp::List::create(
      Named("knots") = interior_knots(placement.tau, degree),
      Named("status") = status_name(placement.status), Named("iterations") = placement.iterations,
      Named("path") = Rcpp::List::create(Named("knots") = placement.path.knots,
                                         Named("objective") = placement.path.objective),
      Named("barred") = report.is_barred, Named("responses") = found);
}
