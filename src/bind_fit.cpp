// Bindings for fitting. `model` comes from core_model() in R, and `spec` from term_specs().
#include "bind_report.h"
#include "bind_terms.h"
#include "geds/placement.h"
#include "model/fit_model.h"
#include "model/geds_model.h"
#include "path/fit_path.h"
#include "search/shared_task.h"

using Rcpp::Named;
using namespace knotwise;

namespace {

const char* convergence_name(Convergence convergence) {
  switch (convergence) {
    case Convergence::kConverged:
      return "converged";
    case Convergence::kMaxSteps:
      return "max_steps";
    case Convergence::kNoDescent:
      return "no_descent";
    case Convergence::kSolverFailed:
      return "solver_failed";
    case Convergence::kSeparated:
      break;
  }
  return "separated";
}

const char* failure_name(Failure::Kind kind) {
  switch (kind) {
    case Failure::Kind::kUndetermined:
      return "undetermined";
    case Failure::Kind::kCollinear:
      return "collinear";
    case Failure::Kind::kShape:
      return "shape";
    case Failure::Kind::kTolerance:
      return "tolerance";
    case Failure::Kind::kCount:
      return "count";
    case Failure::Kind::kSpacing:
      return "spacing";
    case Failure::Kind::kInvalid:
      return "invalid";
    case Failure::Kind::kNone:
      break;
  }
  return "none";
}

// Numbers count from 1, and 0 is none.
Rcpp::List failure_list(const Failure& failure) {
  return Rcpp::List::create(Named("kind") = failure_name(failure.kind),
                            Named("term") = failure.term + 1, Named("axis") = failure.axis + 1,
                            Named("coefficient") = failure.coefficient + 1,
                            Named("conflict") = failure.conflict);
}

Rcpp::List path_list(const Path& path) {
  return Rcpp::List::create(Named("knots") = path.knots, Named("objective") = path.objective);
}

// A row for each condition: its source, and the two ends of what it governs.
Rcpp::NumericMatrix conditions_table(const std::vector<Condition>& conditions) {
  Rcpp::NumericMatrix table(length(conditions), 3);
  for (int row = 0; row < table.nrow(); ++row) {
    table(row, 0) = conditions[row].source;
    table(row, 1) = conditions[row].from;
    table(row, 2) = conditions[row].to;
  }
  return table;
}

Rcpp::List noise_list(const Noise& noise) {
  return Rcpp::List::create(
      Named("spread_ratio") = noise.spread_ratio, Named("wild_above") = noise.wild_above,
      Named("wild_below") = noise.wild_below, Named("copies") = noise.copies,
      Named("clustering") = noise.clustering, Named("follows_sites") = noise.follows_sites,
      Named("ambiguous") = noise.is_ambiguous, Named("doubted") = noise.doubted,
      Named("passes_peaks") = noise.passes_peaks, Named("uneven") = noise.is_uneven,
      Named("bridged") = noise.is_bridged);
}

Rcpp::List smooth_list(const Smooth& smooth) {
  Rcpp::List axes(smooth.axes.size());
  for (int side = 0; side < axes.size(); ++side) {
    const Axis& axis = smooth.axes[side];
    Rcpp::LogicalVector placed(count_interior(axis.tau, axis.degree));
    for (const int knot : axis.placed) placed[knot - axis.degree - 1] = 1;
    axes[side] = Rcpp::List::create(Named("knots") = interior_knots(axis.tau, axis.degree),
                                    Named("placed") = placed, Named("lambda") = axis.lambda);
  }
  return Rcpp::List::create(
      Named("axes") = axes, Named("offer") = smooth.offer + 1, Named("coefficients") = smooth.coef,
      Named("turn") = smooth.turn, Named("df") = smooth.df, Named("roughness") = smooth.roughness,
      Named("active") = conditions_table(smooth.active),
      Named("status") = status_name(smooth.status), Named("iterations") = smooth.iterations,
      Named("path") = path_list(smooth.path), Named("search_df") = smooth.search_df,
      Named("error") = smooth.error, Named("sparse") = smooth.sparse,
      Named("correlation") = smooth.noise.correlation, Named("noise") = noise_list(smooth.noise));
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

Points points_from(const Rcpp::NumericMatrix& points, bool closed) {
  return {points.nrow(), points.ncol(), closed, {points.begin(), points.end()}};
}

}  // namespace

Rcpp::List knotwise::report_list(const ModelFit& fit) {
  Rcpp::List smooths(fit.smooths.size());
  for (int term = 0; term < smooths.size(); ++term) smooths[term] = smooth_list(fit.smooths[term]);
  Rcpp::LogicalVector aliased(fit.slopes.size());
  for (const int column : fit.aliased) aliased[column] = 1;
  return Rcpp::List::create(Named("smooths") = smooths, Named("slopes") = fit.slopes,
                            Named("aliased") = aliased, Named("deviance") = fit.deviance,
                            Named("scale") = fit.scale, Named("theta") = fit.theta,
                            Named("at_edge") = fit.at_edge, Named("swings") = fit.swings,
                            Named("convergence") = convergence_name(fit.convergence),
                            Named("failure") = failure_list(fit.failure));
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_model(const Rcpp::List& model, const Rcpp::List& settings) {
  Pulse pulse(field<bool>(settings, "progress"));
  const Rcpp::List loss = model["loss"];
  const Control control = control_from(settings, pulse);
  const std::unique_ptr<Loss> own = loss_from(loss);
  const ArrangedData rows(data_from(model), Rf_length(model["specs"]), *own, control.threads);
  const ModelFit fit =
      fit_model(rows, terms_from(model, rows.data()), *own, dispersion_from(loss), control);
  return report_list(fit);
}

// Each row's `deviance`, `score` and `weight` under a loss, as in LossRows.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_describe_rows(const Rcpp::List& loss, SEXP y, SEXP weights, SEXP eta) {
  const int size = Rf_length(y);
  Rcpp::NumericVector deviance(size);
  Rcpp::NumericVector score(size);
  Rcpp::NumericVector weight(size);
  loss_from(loss)->describe(
      {size, doubles_or_null(y, size), doubles_or_null(weights, size), doubles_or_null(eta, size),
       deviance.begin(), score.begin(), weight.begin()},
      field<double>(loss, "scale"));
  return Rcpp::List::create(Named("deviance") = deviance, Named("score") = score,
                            Named("weight") = weight);
}

// `model` is one curve of degree 1.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_geds_stage_a(const Rcpp::List& model, const Rcpp::List& geds,
                            const Rcpp::List& settings) {
  Pulse pulse(field<bool>(settings, "progress"));
  const Control control = control_from(settings, pulse);
  const Data data = data_from(model);
  const StageA stage = fit_stage_a(
      Model(data, terms_from(model, data)), *loss_from(model["loss"]),
      {field<double>(geds, "beta"), field<double>(geds, "alpha_exit"), field<int>(geds, "q"),
       named<GedsStop>(
           geds, "stop",
           {{"ratio", GedsStop::kRatio}, {"gcv", GedsStop::kGcv}, {"sure", GedsStop::kSure}}),
       field<double>(geds, "least_gain")},
      control);
  return Rcpp::List::create(Named("inserted") = stage.inserted, Named("deviance") = stage.deviance,
                            Named("kept") = stage.kept,
                            Named("status") = status_name(stage.status));
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_geds_knots(const Rcpp::List& linear, int degree, bool minimax) {
  return (minimax ? minimax_knots : averaged_knots)(spline_from(linear), degree);
}

// The knots that several `responses`, a list of columns, share.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_share_knots(const Rcpp::List& spec, const Rcpp::List& responses, SEXP weights,
                           const Rcpp::List& settings) {
  Pulse pulse(field<bool>(settings, "progress"));
  std::vector<Observations> rows;
  rows.reserve(responses.size());
  for (SEXP y : responses) rows.push_back(observations_from(spec, y, weights));
  const int degree = field<int>(spec, "degree");
  const SharedReport report = run_shared_task(
      rows, degree, request_from(spec, control_from(settings, pulse)), task_from(spec["task"]));
  Rcpp::List found(responses.size());
  for (int response = 0; response < found.size(); ++response)
    found[response] = response_list(report, response);
  const Placement& placement = report.choice.placement;
  return Rcpp::List::create(Named("knots") = interior_knots(placement.tau, degree),
                            Named("status") = status_name(placement.status),
                            Named("iterations") = placement.iterations,
                            Named("path") = path_list(placement.path),
                            Named("barred") = report.is_barred, Named("responses") = found);
}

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
