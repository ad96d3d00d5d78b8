// Bindings for the evaluation of curves and surfaces, and for the calculus and peaks of curves.
#include <algorithm>
#include <cmath>

#include "bind_pulse.h"
#include "spline/peak_areas.h"
#include "spline/roots.h"
#include "spline/windows.h"
#include "tensor/evaluate.h"

using Rcpp::Named;
using namespace knotwise;

namespace {

// `list` comes from cpp_trace(), with its `y` on any scale.
Trace trace_from(const Rcpp::List& list) {
  Trace trace{field<Vector>(list, "x"), field<Vector>(list, "y")};
  if (trace.x.empty() || trace.x.size() != trace.y.size())
    throw std::invalid_argument("the columns of the trace do not match");
  return trace;
}

Probers probers_from(const Rcpp::List& margins, const Vector& coef, const Indices& deriv,
                     const std::string& rule) {
  const auto prober = [&](int axis) {
    const Rcpp::List margin = margins[axis];
    return Prober(tau_from(margin), field<int>(margin, "degree"), deriv.at(axis),
                  extrapolation_from(rule));
  };
  Probers probers{prober(0), prober(1)};
  if (coef.size() != static_cast<std::size_t>(probers[0].size()) * probers[1].size()) {
    throw std::invalid_argument("the coefficients do not match the knots");
  }
  return probers;
}

}  // namespace

// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_evaluate(const Rcpp::List& spline, const Rcpp::NumericVector& x, int deriv,
                                 const std::string& rule, int threads) {
  Rcpp::NumericVector values = Rcpp::no_init(x.size());
  Pieces(spline_from(spline))
      .evaluate(x.begin(), x.size(), deriv, extrapolation_from(rule), values.begin(), threads);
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
  evaluate_in_windows(
      {degree, boundary.at(0), boundary.at(1), knots.begin(), length(knots), coef.begin()},
      x.begin(), x.size(), deriv, extrapolation_from(rule), values.begin());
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
  return find_roots(Pieces(spline_from(spline)).derivative(deriv), level);
}

// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_extrema(const Rcpp::List& spline) {
  const auto extrema = find_extrema(Pieces(spline_from(spline)));
  Rcpp::NumericMatrix table(length(extrema), 3);
  for (int i = 0; i < table.nrow(); ++i) {
    table(i, 0) = extrema[i].x;
    table(i, 1) = extrema[i].y;
    table(i, 2) = extrema[i].maximum ? 1 : 0;
  }
  return table;
}

// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_trace(const Rcpp::List& spline) {
  const Trace trace = trace_of(Pieces(spline_from(spline)));
  return Rcpp::List::create(Named("x") = trace.x, Named("y") = trace.y);
}

// Every maximum. `from` and `to` are where it has half its prominence. The curve has its height at
// `top`, and `flanks` has a column for each side of each, with points to compare with that.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_summits(const Rcpp::List& trace) {
  const Pulse pulse;
  const Trace line = trace_from(trace);
  const std::vector<Summit> summits = find_summits(line);
  const auto column = [&](auto value_of) {
    Vector values;
    for (const Summit& summit : summits) values.push_back(value_of(summit));
    return values;
  };
  Rcpp::NumericMatrix flanks(kFlankProbes, 2 * length(summits));
  for (int flank = 0; flank < flanks.ncol(); ++flank) {
    allow_interrupt();
    const auto probes = flank_probes(line, summits[flank / 2], flank % 2);
    for (int i = 0; i < kFlankProbes; ++i) flanks(i, flank) = probes[i];
  }
  return Rcpp::List::create(
      Named("x") = column([](const Summit& summit) { return summit.x; }),
      Named("height") = column([](const Summit& summit) { return summit.height; }),
      Named("prominence") = column([](const Summit& summit) { return summit.prominence; }),
      Named("from") = column([](const Summit& summit) { return summit.half[0]; }),
      Named("to") = column([](const Summit& summit) { return summit.half[1]; }),
      Named("top") = column([&](const Summit& summit) { return top_probe(line, summit); }),
      Named("flanks") = flanks);
}

// The areas of the maxima with the numbers `kept`, counted from 1.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_peak_areas(const Rcpp::List& trace, const std::vector<int>& kept) {
  const Pulse pulse;
  const Trace line = trace_from(trace);
  const std::vector<Summit> summits = find_summits(line);
  std::vector<Summit> peaks;
  peaks.reserve(kept.size());
  for (const int number : kept) peaks.push_back(summits.at(number - 1));
  return peak_areas(line, peaks);
}

// At the points (x[i], y[i]) or, for a `grid`, at every crossing. `margins` has a list for
// each axis, with `degree`, `knots` and `boundary`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_evaluate_surface(const Rcpp::List& margins, const std::vector<double>& coef,
                                         const std::vector<double>& x, const std::vector<double>& y,
                                         bool grid, const std::vector<int>& deriv,
                                         const std::string& rule) {
  const Probers probers = probers_from(margins, coef, deriv, rule);
  const std::size_t size = grid ? x.size() * y.size() : std::min(x.size(), y.size());
  Rcpp::NumericVector values(Rcpp::no_init(static_cast<R_xlen_t>(size)));
  if (grid) {
    evaluate_grid(probers, coef.data(), x, y, values.begin());
  } else {
    evaluate_points(probers, coef.data(), x.data(), y.data(), size, values.begin());
  }
  return values;
}
