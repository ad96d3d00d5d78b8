// Bindings for the passes over a column that reading the input needs.
#include "bind_model.h"
#include "bind_pulse.h"
#include "data/order.h"
#include "data/scan.h"

using namespace knotwise;

// The number of distinct x with positive weight (up to SiteCount::kPlenty), their range, and how
// many are well apart.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_count_sites(const Rcpp::List& term, SEXP weights) {
  const SiteCount sites = count_sites(observations_from(term, term["x"], weights));
  return {static_cast<double>(sites.count), sites.first, sites.last,
          static_cast<double>(sites.resolved)};
}

// The least and the greatest value, both NaN if any is, and whether the values never fall.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_scan(const Rcpp::NumericVector& values) {
  const Scan found = scan(values.begin(), values.size());
  return {found.least, found.greatest, found.sorted ? 1.0 : 0.0};
}

// As order(x), for x without missing values.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_order(const Rcpp::NumericVector& x, int threads) {
  Rcpp::IntegerVector order = Rcpp::no_init(x.size());
  Pulse pulse;
  order_rows(x.begin(), length(x), threads, order.begin());
  return order;
}

// All but so many values at each end, without attributes. R would build an index or a second copy.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_trim(const Rcpp::NumericVector& values, int head, int tail) {
  if (std::min(head, tail) < 0 || values.size() - head < tail)
    throw std::invalid_argument("there are too few values to trim");
  Rcpp::NumericVector rest = Rcpp::no_init(values.size() - head - tail);
  std::copy(values.begin() + head, values.end() - tail, rest.begin());
  return rest;
}
