// Where a spline meets a level, and where it turns.
#ifndef KNOTWISE_SPLINE_ROOTS_H_
#define KNOTWISE_SPLINE_ROOTS_H_

#include "spline/pieces.h"

namespace knotwise {

// The x, in order, at which the curve equals `level`. A stretch that lies on the level gives its
// two ends; a jump across the level gives none.
Vector find_roots(const Pieces& pieces, double level);

struct Extremum {
  double x;
  double y;
  bool maximum;
};

// The turning points strictly inside the ends, corners included. A plateau gives its middle.
std::vector<Extremum> find_extrema(const Pieces& pieces);

// A fine polyline through a curve, its exact turning points and both sides of every knot.
struct Trace {
  Vector x;
  Vector y;
};

Trace trace_of(const Pieces& pieces);

// Where heights turn: at the points from `first` to `last`, which are level up to rounding.
struct Turn {
  int first;
  int last;
  bool maximum;
};

std::vector<Turn> find_turns(const Vector& heights);

// Differences between these heights that are below this are rounding.
double turn_tolerance(const Vector& heights);

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_ROOTS_H_
