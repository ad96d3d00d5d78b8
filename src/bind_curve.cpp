// Bindings for fits of one curve.
#include "bind_model.h"
#include "geds/placement.h"
#include "geds/stage_a.h"
#include "search/smooth_rival.h"
#include "search/task.h"

using Rcpp::Named;
using namespace knotwise;

namespace {

Task task_from(const Rcpp::List& settings) {
  Task task;
  task.kind = static_cast<TaskKind>(field<int>(settings, "kind"));
  if (!Rf_isNull(settings["start"])) task.start = field<Vector>(settings, "start");
  task.count = field<int>(settings, "count");
  task.tolerance = field<double>(settings, "tol");
  task.norm = field<std::string>(settings, "norm") == "max" ? Norm::kMax : Norm::kRms;
  task.gcv = field<bool>(settings, "gcv");
  task.automatic.dispersion = field<double>(settings, "dispersion");
  task.automatic.may_smooth = field<bool>(settings, "may_smooth");
  return task;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_curve(const Rcpp::List& term, SEXP y, SEXP weights, const Rcpp::List& task,
                         const Rcpp::List& settings) {
  Pulse pulse(field<bool>(settings, "progress"));
  const Control control = control_from(settings, pulse);
  const Observations rows = observations_from(term, y, weights);
  const Sample sample(rows, field<int>(term, "degree"), control.threads);
  const auto boundary = field<Vector>(term, "boundary");
  const Request request{{&sample, boundary.at(1), penalty_from(term), shape_from(term)},
                        boundary.at(0),
                        field<Vector>(term, "knots"),
                        control};
  const Report report = run_task(rows, request, task_from(task));
  const Solution& solution = report.fit.solution;
  return Rcpp::List::create(
      Named("outcome") = static_cast<int>(solution.outcome),
      Named("undetermined") = solution.undetermined + 1, Named("conflict") = solution.conflict,
      Named("knots") = interior_knots(report.placement.tau, sample.degree()),
      Named("coefficients") = report.fit.coef, Named("lambda") = report.placement.lambda,
      Named("rss") = report.fit.rss, Named("roughness") = report.fit.roughness,
      Named("df") = report.fit.df, Named("turn") = solution.turn,
      Named("active") = conditions_table(report.fit.active),
      Named("status") = status_name(report.placement.status),
      Named("iterations") = report.placement.iterations,
      Named("search_df") = kDfPerDoubtfulKnot * report.placement.doubt,
      Named("path") = path_list(report.placement.path), Named("error") = report.error,
      Named("knot_cost") = knot_cost(control, sample.observations(), report.fit.df));
}

// `refit` is NULL for least squares, or else an R function of the interior knots that returns the
// deviance and then the residuals by site.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_geds_stage_a(const Rcpp::List& term, SEXP y, SEXP weights, SEXP refit,
                            const Rcpp::List& geds, const Rcpp::List& settings) {
  Pulse pulse(field<bool>(settings, "progress"));
  const Control control = control_from(settings, pulse);
  const Sample sample(observations_from(term, y, weights), 1, control.threads);
  const auto boundary = field<Vector>(term, "boundary");
  const LinearRefit call_back = [&](const Vector& tau, double* residuals) {
    const Rcpp::NumericVector result = Rcpp::Function(refit)(interior_knots(tau, 1));
    if (result.size() != sample.size() + 1) return kInfinity;
    std::copy(result.begin() + 1, result.end(), residuals);
    return result[0];
  };
  const StageA stage = run_stage_a(
      sample, boundary.at(0), boundary.at(1),
      Rf_isNull(refit) ? least_squares_refit({&sample, boundary.at(1), {}, {}}) : call_back,
      {field<double>(geds, "beta"), field<double>(geds, "alpha_exit"), field<int>(geds, "q"),
       static_cast<GedsStop>(field<int>(geds, "stop"))},
      control);
  return Rcpp::List::create(Named("inserted") = stage.inserted, Named("deviance") = stage.deviance,
                            Named("kept") = stage.kept,
                            Named("status") = status_name(stage.status));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_geds_knots(const Rcpp::List& linear, int degree, bool minimax) {
  return (minimax ? minimax_knots : averaged_knots)(spline_from(linear), degree);
}
