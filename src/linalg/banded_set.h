// A working set that is factored afresh after a change, in time linear in the band's length however
// many rows it holds or changes.
#ifndef KNOTWISE_LINALG_BANDED_SET_H_
#define KNOTWISE_LINALG_BANDED_SET_H_

#include "linalg/held_system.h"
#include "linalg/working_set.h"

namespace knotwise {

class BandedSet final : public WorkingSet {
 public:
  void begin(const Program& program) override;
  const Indices& held() const override { return held_; }
  bool is_sound() const override { return is_sound_; }
  void hold(const Indices& rows) override;
  void append(int row) override;
  void drop(int position) override;
  void minimum(Vector& x, Vector& multipliers) override;
  void meet(Vector& x) override;
  void respond(int row, double sign, Response& response) override;

 private:
  bool refresh();
  void rescale(Vector& multipliers) const;

  const Program* program_ = nullptr;
  Vector lengths_;  // by row: the unit of its multiplier
  Indices held_;
  HeldSystem system_;
  bool is_stale_ = true;
  bool is_sound_ = true;
  Vector step_;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_BANDED_SET_H_
