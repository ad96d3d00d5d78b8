// The user's settings for placing knots, and the record that comes back. R holds the defaults.
#ifndef KNOTWISE_KNOTS_CONTROL_H_
#define KNOTWISE_KNOTS_CONTROL_H_

#include <functional>

#include "solve/linearization.h"

namespace knotwise {

enum class Criterion { kBic, kAic, kGcv, kGiven };

struct Control {
  double min_gap = -1;  // negative: from the data, and with the guard against swings
  double min_ratio = 0;
  int max_knots = 0;
  int max_iter = 0;
  double tolerance = 0;
  Jacobian jacobian = Jacobian::kKaufman;
  Criterion criterion = Criterion::kBic;
  double knot_cost = 0;  // for Criterion::kGiven, in units of the variance of the noise
  int threads = 1;
  // Called often with the current number of knots. It may throw to abandon the work.
  std::function<void(int)> pulse = [](int /*knots*/) {};
};

// Why work stopped. R/status.R has the words, in this order.
enum class Status {
  kNothingToMove,
  kExactFit,
  kSmallGradient,
  kSmallStep,
  kSmallChange,
  kSlowProgress,
  kStalled,
  kMaxIter,
  kMaxKnots,
  kNoBetterMove,
  kToleranceMet,
  kOutOfReach,
  kStoppingRule,
  kNoRoom,
  kSmoothWins,
};

// The number of knots and the objective at stages of the work.
struct Path {
  Indices knots;
  Vector objective;

  void add(int count, double value) {
    knots.push_back(count);
    objective.push_back(value);
  }
};

// Knots that some method chose.
struct Placement {
  Vector tau;
  double lambda = 0;
  Status status = Status::kNothingToMove;
  int iterations = 0;
  Path path;
  double doubt = 0;  // of an automatic fit: the sum over its knots of their price over their worth
};

}  // namespace knotwise

#endif  // KNOTWISE_KNOTS_CONTROL_H_
