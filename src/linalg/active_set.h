// Quadratic programs, by the dual active-set method of Goldfarb and Idnani (1983).
//
// Whitened by the factors of the quadratic, the task is to find the shortest step from the free
// minimum into a polyhedron. The active normals are kept as a QR factorisation, so a redundant or
// degenerate row is recognised to working precision, and an empty polyhedron yields the rows that
// contradict each other.
#ifndef KNOTWISE_LINALG_ACTIVE_SET_H_
#define KNOTWISE_LINALG_ACTIVE_SET_H_

#include "linalg/constraints.h"
#include "linalg/skyline.h"

namespace knotwise {

class ActiveSet {
 public:
  // On entry `x` is the free minimum and `guess` lists rows that are likely to be active. Returns
  // false if the rows cannot all hold, or if the limit on steps is reached.
  bool solve(const Skyline& factors, const Constraints& rows, const Indices& guess, Vector& x);

  // Makes just these rows active, as far as they are independent, without solving.
  void hold(const Skyline& factors, const Constraints& rows, const Indices& held);

  const Indices& active() const { return active_; }
  // The rise of the quadratic above its free minimum.
  double excess() const { return dot(step_.data(), step_.data(), size_); }
  // After a failure: the conditions of the rows that contradict each other.
  const Indices& conflict() const { return conflict_; }
  // The constrained inverse of the quadratic is its inverse less the sum of v v' over these v.
  Vector lost_direction(int position) const;

 private:
  enum class Outcome { kAdded, kRedundant, kConflict };

  void begin(const Skyline& factors, const Constraints& rows);
  void warm_start(const Indices& guess);
  int most_violated(const Vector& x) const;
  Outcome enforce(int row, double shortfall);
  void record_conflict(int row);
  void load(int row, double sign);
  double split_normal();
  void append(int row, double sign, double remainder, double multiplier);
  void drop(int position);
  Vector coordinates_that_meet(const Vector& x) const;
  void back_substitute(Vector& values) const;
  double* basis(int position) { return &basis_[static_cast<std::size_t>(position) * size_]; }
  const double* basis(int position) const {
    return &basis_[static_cast<std::size_t>(position) * size_];
  }
  void add_along_basis(const Vector& coordinates);
  void catch_up(Vector& x);

  const Skyline* factors_ = nullptr;
  const Constraints* rows_ = nullptr;
  int size_ = 0;
  double leniency_ = 1;  // multiplies the tolerances of the rows
  Vector free_minimum_;
  // The whitened step from there: the part that x has taken, and the part that it has not yet.
  Vector step_;
  Vector pending_;
  Indices active_;
  Indices conflict_;
  std::vector<char> passed_over_;  // by row: active, or implied by the active ones
  // By active position: signed 1 / length of the whitened row, multiplier, and columns of Q and R.
  Vector scale_;
  Vector multiplier_;
  Vector basis_;
  std::vector<Vector> triangle_;
  // The row being added: its unit normal, the part outside Q, and the part inside in Q and R terms.
  double normal_scale_ = 0;
  Vector normal_;
  Vector outside_;
  Vector inside_;
  Vector shares_;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_ACTIVE_SET_H_
