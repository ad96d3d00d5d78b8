// The minimum of a positive definite quadratic under sparse linear constraints.
//
// The method is the dual active-set one of Goldfarb and Idnani (1983), which ends at the exact
// minimum, or with the rows that contradict each other. It takes a step for each row, so when many
// rows bind it is started at the end, or nearly: by block pivoting or, where that goes round, by an
// interior-point method. Both take time linear in the length of the band.
#ifndef KNOTWISE_LINALG_QUADRATIC_PROGRAM_H_
#define KNOTWISE_LINALG_QUADRATIC_PROGRAM_H_

#include "linalg/banded_set.h"
#include "linalg/dense_set.h"

namespace knotwise {

class QuadraticProgram {
 public:
  // `factors` are those of `matrix`. On entry `x` is the free minimum and `guess` lists rows that
  // are likely to be active. False if the rows cannot all hold, or at the limit on steps.
  bool solve(const Skyline& matrix, const Skyline& factors, const Constraints& rows,
             const Indices& guess, Vector& x);

  // The rows that hold the minimum, which are independent.
  const Indices& active() const { return active_; }
  // After a failure: the conditions of the rows that contradict each other.
  const Indices& conflict() const { return conflict_; }
  // The rise of the quadratic above its free minimum.
  double excess() const { return excess_; }

 private:
  enum class Ending { kSolved, kConflict, kUnfinished };

  Ending solve_dense(int most_rows, double leniency, Vector& x);
  Ending solve_banded(Vector& x);
  bool reaches(const Vector& minimum, Vector& x);
  Ending ascend(WorkingSet& set, Vector& x);
  void release_pulling_rows(WorkingSet& set, Vector& x);
  int most_violated(const Vector& x, double leniency) const;
  Ending enforce(WorkingSet& set, int row, Vector& x);
  bool is_dependent(double missing, const Vector& x) const;
  int first_to_yield(const Indices& held, double least_share, double& stride) const;
  void pass_over(const Indices& held);
  void record_conflict(const Indices& held, int row);

  Program program_;
  DenseSet dense_;
  BandedSet banded_;
  double leniency_ = 1;            // multiplies the tolerances of the rows
  std::vector<char> passed_over_;  // by row: held, or implied by the held ones
  Vector multipliers_;
  Response response_;
  Indices active_;  // between two attempts, the guess for the next
  Indices conflict_;
  double excess_ = 0;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_QUADRATIC_PROGRAM_H_
