// The binding for several responses on shared knots. `spec` comes from term_specs() in R.
#include "bind_terms.h"
#include "search/shared_task.h"

using Rcpp::Named;
using namespace knotwise;

namespace {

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
  const SharedReport report = run_shared_task(
      rows, degree, request_from(spec, control_from(settings, pulse)), task_from(spec["task"]));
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
