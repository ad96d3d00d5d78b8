#include "spline/summits.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// The first point at or below `level`, after `from` and towards `to`; or `to`.
int first_below(const Trace& trace, int from, int to, double level) {
  const int step = to > from ? 1 : -1;
  while (from != to) {
    from += step;
    if (trace.y[from] <= level) break;
  }
  return from;
}

// The x at which the curve has the height of a point. At a knot, it has that of the later piece.
double probe_at(const Trace& trace, int point) {
  const double x = trace.x[point];
  const bool ends_piece = point + 1 < length(trace.x) && trace.x[point + 1] == x;
  return ends_piece ? std::nextafter(x, -kInfinity) : x;
}

// Sets the cols of one side, in one pass from that end. Summits that a later one overlooks leave
// the stack, and pass on their cols.
void find_cols(const Trace& trace, int side, double tolerance, std::vector<Summit>& summits) {
  const int step = side == 0 ? 1 : -1;
  int point = side == 0 ? 0 : length(trace.y) - 1;
  std::vector<const Summit*> higher;
  for (int i = 0; i < length(summits); ++i) {
    Summit& summit = summits[side == 0 ? i : length(summits) - 1 - i];
    int col = point;
    for (; point != summit.top[side]; point += step) {
      if (trace.y[point] <= trace.y[col]) col = point;
    }
    for (; !higher.empty() && higher.back()->height < summit.height - step * tolerance;
         higher.pop_back()) {
      if (trace.y[higher.back()->col[side]] < trace.y[col]) col = higher.back()->col[side];
    }
    summit.col[side] = col;
    higher.push_back(&summit);
  }
}

}  // namespace

double fall_to(const Trace& trace, int from, int to, double level) {
  const int low = first_below(trace, from, to, level);
  const int high = low + (to > from ? -1 : 1);
  if (low == from || trace.y[low] >= level || trace.y[high] <= level) return trace.x[low];
  const double share = (level - trace.y[low]) / (trace.y[high] - trace.y[low]);
  return trace.x[low] + share * (trace.x[high] - trace.x[low]);
}

std::vector<Summit> find_summits(const Trace& trace) {
  std::vector<Summit> summits;
  for (const Turn& turn : find_turns(trace.y)) {
    if (!turn.maximum) continue;
    const double x = trace.x[turn.first] + (trace.x[turn.last] - trace.x[turn.first]) / 2;
    summits.push_back({{turn.first, turn.last}, {}, x, trace.y[turn.first], 0, {}});
  }
  const double tolerance = turn_tolerance(trace.y);
  for (int side = 0; side < 2; ++side) find_cols(trace, side, tolerance, summits);
  for (Summit& summit : summits) {
    allow_interrupt();
    summit.prominence = summit.height - std::max(trace.y[summit.col[0]], trace.y[summit.col[1]]);
    for (int side = 0; side < 2; ++side) {
      summit.half[side] =
          fall_to(trace, summit.top[side], summit.col[side], summit.height - summit.prominence / 2);
    }
  }
  return summits;
}

double top_probe(const Trace& trace, const Summit& summit) {
  return summit.x == trace.x[summit.top[1]] ? probe_at(trace, summit.top[1]) : summit.x;
}

std::array<double, kFlankProbes> flank_probes(const Trace& trace, const Summit& summit, int side) {
  const int col = summit.col[side];
  std::array<double, kFlankProbes> probes{probe_at(trace, col)};
  for (int i = 1; i < kFlankProbes; ++i) {
    const double level = summit.height - kFlankDepths[i] * (summit.height - trace.y[col]);
    probes[i] = probe_at(trace, first_below(trace, summit.top[side], col, level));
  }
  return probes;
}

}  // namespace knotwise
