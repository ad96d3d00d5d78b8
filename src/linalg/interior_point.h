// Mehrotra's (1992) predictor-corrector method, as in Nocedal and Wright (2006), Algorithm 16.4.
//
// It finds the rows that bind in a few dozen banded steps, whatever their number and pattern. The
// slacks stay variables, tied to x by held rows: folded into the matrix, the weights of a long run
// of binding rows would drown it in rounding.
#ifndef KNOTWISE_LINALG_INTERIOR_POINT_H_
#define KNOTWISE_LINALG_INTERIOR_POINT_H_

#include "linalg/held_system.h"
#include "linalg/program.h"

namespace knotwise {

class InteriorPoint {
 public:
  explicit InteriorPoint(const Program& program);

  // True if x() is the minimum, to nearly working precision. Never so if the rows contradict.
  bool solve();
  const Vector& x() const { return point_.x; }
  // The rows that the steps were heading to make tight, rising.
  const Indices& binding() const { return binding_; }

 private:
  // A point or a step. The slack of an equality is zero, and its multiplier is not kept.
  struct Point {
    Vector x;
    Vector slack;
    Vector multiplier;
  };

  void number_variables();
  void tie_slacks();
  void start();
  bool factor();
  void find_step(double target);
  double longest_stride() const;
  double gap_after(double stride) const;
  void note_binding_rows();
  void advance(double stride);

  const Program& program_;
  Indices all_rows_;
  Indices inequalities_;
  // The joint system in x and the slacks, and where each of them is in it.
  Indices place_of_variable_;
  Indices place_of_slack_;
  Skyline matrix_;
  Constraints ties_;
  HeldSystem system_;
  Vector stiffness_;  // by row: the ratio of multiplier to slack at which the two weigh the same
  Point point_;
  Point step_;
  Indices binding_;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_INTERIOR_POINT_H_
