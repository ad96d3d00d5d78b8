// The maxima of a curve as a map would show them: how far each stands out, and how wide it is.
#ifndef KNOTWISE_SPLINE_SUMMITS_H_
#define KNOTWISE_SPLINE_SUMMITS_H_

#include <array>

#include "spline/roots.h"

namespace knotwise {

// Its pairs are for the left side and the right. Whole numbers are points of the trace.
struct Summit {
  std::array<int, 2> top;  // the ends of a plateau
  std::array<int, 2> col;  // the lowest point before higher ground or the end
  double x;
  double height;
  double prominence;           // above the higher col
  std::array<double, 2> half;  // the x at which half of the prominence is lost
};

// In order of x. Of two that are equally high, the left one counts as the higher.
std::vector<Summit> find_summits(const Trace& trace);

// The x at which the curve first falls to `level`, from the point `from` towards the point `to`;
// or that of `to`.
double fall_to(const Trace& trace, int from, int to, double level);

// The x at which to evaluate the curve to get the height of a summit, which may lie before a jump.
double top_probe(const Trace& trace, const Summit& summit);

// Where to compare one flank of a summit with its top: at these shares of the way down to the col.
// The col alone would not do, since it may lie where the data say little.
constexpr int kFlankProbes = 8;
constexpr std::array<double, kFlankProbes> kFlankDepths{1,   0.9375, 0.875, 0.75,
                                                        0.5, 0.25,   0.125, 0.0625};
std::array<double, kFlankProbes> flank_probes(const Trace& trace, const Summit& summit, int side);

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_SUMMITS_H_
