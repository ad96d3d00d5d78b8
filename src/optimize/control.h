// The user's settings for placing knots. R holds the defaults.
#ifndef KNOTWISE_OPTIMIZE_CONTROL_H_
#define KNOTWISE_OPTIMIZE_CONTROL_H_

#include <functional>

#include "optimize/status.h"
#include "solve/linearization.h"

namespace knotwise {

// What is asked of the knots.
enum class TaskKind { kGiven, kAutomatic, kCount, kTolerance, kOptimize };

enum class Criterion { kBic, kAic, kGcv, kGiven };

struct Control {
  double min_gap = -1;  // negative: from the data, and with the guard against swings
  double min_ratio = 0;
  int max_knots = 0;
  int max_iter = 0;
  double tolerance = 0;
  Jacobian jacobian = Jacobian::kKaufman;
  Criterion criterion = Criterion::kBic;
  double knot_cost = 0;   // for Criterion::kGiven, in units of the variance of the noise
  double stands_for = 0;  // the number of rows, if the data are only summaries of them
  int threads = 1;
  // Called often with the current number of knots. It may throw to abandon the work.
  std::function<void(int)> pulse = [](int /*knots*/) {};

  // Whether the user has asked for room between knots, which rules out repeated ones.
  bool keeps_apart() const { return min_gap > 0 || min_ratio > 0; }
};

}  // namespace knotwise

#endif  // KNOTWISE_OPTIMIZE_CONTROL_H_
