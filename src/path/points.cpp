#include "path/points.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

#include "base/interrupt.h"
#include "spline/cycle.h"

namespace knotwise {
namespace {

// Chords are long enough once doubling them leaves this share of the length: noise then adds a few
// per cent to it at most.
constexpr double kSteadyLength = 0.97;
// A chord passes over one in so many of the points at most, or it would cut across the shape.
constexpr int kLeastChords = 12;

// The length of each step, as its share of the chord from `reach` points before it to as many
// after.
Vector step_lengths(const Points& points, int reach) {
  const int width = 2 * reach + 1;
  Vector steps(points.is_closed ? points.size : points.size - 1);
  for (int step = 0; step < length(steps); ++step) {
    allow_interrupt_at(step);
    const int from = points.is_closed ? modulo(step - reach, points.size)
                                      : std::clamp(step - reach, 0, points.size - 1 - width);
    steps[step] = points.distance(from, (from + width) % points.size) / width;
  }
  return steps;
}

double total(const Vector& steps) { return std::accumulate(steps.begin(), steps.end(), 0.0); }

// Longer chords lose first the noise and then the bends, so the best lose least by growing.
Vector steady_steps(const Points& points) {
  Vector steps = step_lengths(points, 0);
  Vector best = steps;
  double most_kept = 0;
  for (int reach = 1; most_kept < kSteadyLength && kLeastChords * reach < points.size;
       reach = 2 * reach + 1) {
    Vector longer = step_lengths(points, reach);
    const double kept = total(longer) / total(steps);
    if (kept > most_kept) best = steps;
    most_kept = std::max(most_kept, kept);
    steps = std::move(longer);
  }
  return best;
}

}  // namespace

double Points::distance(int a, int b) const {
  double sum = 0;
  for (int axis = 0; axis < dimensions; ++axis) sum += square(at(a, axis) - at(b, axis));
  return std::sqrt(sum);
}

Points Points::turned(int first) const {
  Points moved = *this;
  for (auto from = moved.values.begin(); from != moved.values.end(); from += size)
    std::rotate(from, from + first, from + size);
  return moved;
}

Vector chord_parameters(const Points& points) {
  const Vector steps = steady_steps(points);
  Vector t(steps.size() + 1, 0.0);
  std::partial_sum(steps.begin(), steps.end(), t.begin() + 1);
  const double whole = t.back();
  if (!(whole > 0)) throw std::invalid_argument("a path needs two distinct points");
  t.resize(points.size);
  for (double& value : t) value /= whole;
  return t;
}

// Neighbours that are out of order are pooled (Barlow et al. 1972).
void make_rising(Vector& values, const Vector& weights) {
  struct Pool {
    double mean;
    double weight;
    int size;
  };
  std::vector<Pool> pools;
  pools.reserve(values.size());
  for (int i = 0; i < length(values); ++i) {
    Pool pool{values[i], weights[i], 1};
    for (; !pools.empty() && pools.back().mean > pool.mean; pools.pop_back()) {
      pool.weight += pools.back().weight;
      pool.mean += (pools.back().mean - pool.mean) * pools.back().weight / pool.weight;
      pool.size += pools.back().size;
    }
    pools.push_back(pool);
  }
  auto next = values.begin();
  for (const Pool& pool : pools) next = std::fill_n(next, pool.size, pool.mean);
}

}  // namespace knotwise
