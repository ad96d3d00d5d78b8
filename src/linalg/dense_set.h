// A working set as the QR factorisation of its whitened rows.
//
// A change costs the number of rows times the number of variables, whatever the envelope, and a
// dependent row is recognised to working precision. That suits few rows, and is the last resort.
#ifndef KNOTWISE_LINALG_DENSE_SET_H_
#define KNOTWISE_LINALG_DENSE_SET_H_

#include "linalg/working_set.h"

namespace knotwise {

class DenseSet final : public WorkingSet {
 public:
  // With more rows than this, the set is no longer sound.
  void limit_to(int rows) { most_rows_ = rows; }

  void begin(const Program& program) override;
  const Indices& held() const override { return held_; }
  bool is_sound() const override { return length(held_) <= most_rows_; }
  void hold(const Indices& rows) override;
  void append(int row) override;
  void drop(int position) override;
  void minimum(Vector& x, Vector& multipliers) override;
  void meet(Vector& x) override;
  void respond(int row, double sign, Response& response) override;

 private:
  void split(int row, double sign);
  void step_onto_rows(Vector& x, Vector& coordinates);
  void back_substitute(Vector& values) const;

  const Program* program_ = nullptr;
  int most_rows_ = 0;
  Indices held_;
  // By position: the signed scale of the row, and the columns of Q and of R.
  Vector scale_;
  Vector basis_;
  std::vector<Vector> triangle_;
  // The row that was split last: its signed scale, its part outside Q, and its coordinates in Q.
  double split_scale_ = 0;
  double remainder_ = 0;
  Vector outside_;
  Vector inside_;
  Vector coordinates_;
  Vector step_;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_DENSE_SET_H_
