// Bindings for evaluation and calculus.
#include <cmath>

#include "bind.h"
#include "spline/roots.h"
#include "spline/windows.h"

using knotwise::field;
using knotwise::Pieces;
using knotwise::spline_from;
using knotwise::Vector;

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_evaluate(const Rcpp::List& spline, const Rcpp::NumericVector& x, int deriv,
                                 const std::string& rule, int threads) {
  Rcpp::NumericVector values = Rcpp::no_init(x.size());
  Pieces(spline_from(spline))
      .evaluate(x.begin(), x.size(), deriv, knotwise::extrapolation_from(rule), values.begin(),
                threads);
  return values;
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_evaluate_sorted(const Rcpp::List& spline, const Rcpp::NumericVector& x,
                                        int deriv, const std::string& rule) {
  const auto knots = field<Rcpp::NumericVector>(spline, "knots");
  const auto coef = field<Rcpp::NumericVector>(spline, "coefficients");
  const auto boundary = field<Vector>(spline, "boundary");
  const int degree = field<int>(spline, "degree");
  if (coef.size() != knots.size() + degree + 1) {
    throw std::invalid_argument("the coefficients do not match the knots");
  }
  Rcpp::NumericVector values = Rcpp::no_init(x.size());
  knotwise::evaluate_in_windows({degree, boundary.at(0), boundary.at(1), knots.begin(),
                                 knotwise::length(knots), coef.begin()},
                                x.begin(), x.size(), deriv, knotwise::extrapolation_from(rule),
                                values.begin());
  return values;
}

// The coefficients of a cycle as an ordinary spline, on those of its knots that are not at the
// seam.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_opened(const Rcpp::List& spline) { return spline_from(spline).coef; }

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_pieces(const Rcpp::List& spline) {
  const Pieces pieces(spline_from(spline));
  Rcpp::NumericMatrix table(pieces.size(), pieces.order() + 2);
  for (int piece = 0; piece < pieces.size(); ++piece) {
    table(piece, 0) = pieces.from(piece);
    table(piece, 1) = pieces.to(piece);
    for (int power = 0; power < pieces.order(); ++power) {
      table(piece, power + 2) = pieces.coef(piece)[power] / std::pow(pieces.width(piece), power);
    }
  }
  return table;
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_antiderivative(const Rcpp::List& spline, const std::vector<double>& x) {
  return Pieces(spline_from(spline)).antiderivative(x);
}

// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_roots(const Rcpp::List& spline, double level, int deriv) {
  return knotwise::find_roots(Pieces(spline_from(spline)).derivative(deriv), level);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_extrema(const Rcpp::List& spline) {
  const auto extrema = knotwise::find_extrema(Pieces(spline_from(spline)));
  Rcpp::NumericMatrix table(knotwise::length(extrema), 3);
  for (int i = 0; i < table.nrow(); ++i) {
    table(i, 0) = extrema[i].x;
    table(i, 1) = extrema[i].y;
    table(i, 2) = extrema[i].maximum ? 1 : 0;
  }
  return table;
}
