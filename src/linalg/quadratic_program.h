// The minimum of a positive definite quadratic under sparse linear constraints.
#ifndef KNOTWISE_LINALG_QUADRATIC_PROGRAM_H_
#define KNOTWISE_LINALG_QUADRATIC_PROGRAM_H_

#include "linalg/active_set.h"

namespace knotwise {

class QuadraticProgram {
 public:
  // `factors` are those of `matrix`. On entry `x` is the free minimum and `guess` lists rows that
  // are likely to be active. False if the rows cannot all hold, or at the limit on steps.
  bool solve(const Skyline& /*matrix*/, const Skyline& factors, const Constraints& rows,
             const Indices& guess, Vector& x) {
    return method_.solve(factors, rows, guess, x);
  }

  // The rows that hold the minimum, which are independent.
  const Indices& active() const { return method_.active(); }
  // After a failure: the conditions of the rows that contradict each other.
  const Indices& conflict() const { return method_.conflict(); }
  // The rise of the quadratic above its free minimum.
  double excess() const { return method_.excess(); }

 private:
  ActiveSet method_;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_QUADRATIC_PROGRAM_H_
