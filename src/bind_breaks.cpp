// The binding for the intervals of corners and jumps.
#include "bind_terms.h"
#include "search/break_limits.h"

using namespace knotwise;

// The `lower` and `upper` limits of the `breaks` of a `curve` that was fitted to `y` by least
// squares. `breaks` has the columns `from`, `to`, `is_jump` and `slack`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_break_limits(const Rcpp::List& curve, SEXP y, SEXP weights, const Rcpp::List& breaks,
                            int threads) {
  const Pulse pulse;
  const auto from = field<Vector>(breaks, "from");
  const auto to = field<Vector>(breaks, "to");
  const auto is_jump = field<Indices>(breaks, "is_jump");
  const auto slack = field<Vector>(breaks, "slack");
  std::vector<FittedBreak> fitted(from.size());
  for (int i = 0; i < length(from); ++i)
    fitted[i] = {{from[i], to.at(i)}, is_jump.at(i) != 0, slack.at(i)};
  const auto boundary = field<Vector>(curve, "boundary");
  const Sample sample(observations_from(curve, y, weights), field<int>(curve, "degree"), threads);
  const Request request{{&sample, boundary.at(1), penalty_from(curve), {}}, boundary.at(0), {}, {}};
  Vector lower;
  Vector upper;
  for (const Room& limits : break_limits(request, field<Vector>(curve, "knots"), fitted)) {
    lower.push_back(limits.from);
    upper.push_back(limits.to);
  }
  return Rcpp::List::create(Rcpp::Named("lower") = lower, Rcpp::Named("upper") = upper);
}
