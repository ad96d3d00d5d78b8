// The points that a path is to follow, and the parameters at which it is to pass them.
//
// The parameters never fall from one point to the next. Those of an open path run from `lower` to
// `upper`; those of a closed one stop short of `upper`, where it is back at its start.
#ifndef KNOTWISE_PATH_POINTS_H_
#define KNOTWISE_PATH_POINTS_H_

#include <cstddef>

#include "base/basics.h"

namespace knotwise {

struct Points {
  int size = 0;
  int dimensions = 0;
  bool is_closed = false;
  Vector values;  // one coordinate after another

  const double* coordinate(int axis) const {
    return &values[static_cast<std::size_t>(axis) * size];
  }
  double at(int point, int axis) const { return coordinate(axis)[point]; }
  double distance(int a, int b) const;
  // The same closed path, starting from another point.
  Points turned(int first) const;
};

// Parameters from 0 in proportion to the length of the path, which is 1. Where noise would make up
// that length, it is measured on chords that pass over enough points to hide the noise.
Vector chord_parameters(const Points& points);

// The rising sequence that is nearest to `values` in weighted squares. Weights must be positive.
void make_rising(Vector& values, const Vector& weights);

}  // namespace knotwise

#endif  // KNOTWISE_PATH_POINTS_H_
