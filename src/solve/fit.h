// The final fit on chosen knots, with the figures that are reported about it.
#ifndef KNOTWISE_SOLVE_FIT_H_
#define KNOTWISE_SOLVE_FIT_H_

#include "solve/solver.h"

namespace knotwise {

struct Fit {
  Solution solution;
  // The rest is set only if the solution is solved.
  Vector coef;
  double rss = 0;
  double roughness = 0;  // the penalty, times lambda
  double df = 0;
  std::vector<Condition> active;
};

Fit fit_on_knots(Problem problem, const Vector& tau);

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_FIT_H_
