// Bindings for the peaks of a curve. A `trace` comes from cpp_trace(), with its `y` on any scale.
#include "bind_pulse.h"
#include "spline/peak_areas.h"

using namespace knotwise;
using Rcpp::Named;

namespace {

Trace trace_from(const Rcpp::List& list) {
  Trace trace{field<Vector>(list, "x"), field<Vector>(list, "y")};
  if (trace.x.empty() || trace.x.size() != trace.y.size())
    throw std::invalid_argument("the columns of the trace do not match");
  return trace;
}

}  // namespace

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
