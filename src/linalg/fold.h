// Many variables as few: each stands for one of a smaller set, as the copies of a coefficient do
// when a cycle is unrolled. A band folds into a band with a narrow border.
#ifndef KNOTWISE_LINALG_FOLD_H_
#define KNOTWISE_LINALG_FOLD_H_

#include "linalg/constraints.h"
#include "linalg/skyline.h"

namespace knotwise {

class Fold {
 public:
  // By default every variable stands for itself.
  Fold() = default;
  Fold(Indices targets, int size) : targets_(std::move(targets)), size_(size) {}

  bool is_identity() const { return targets_.empty(); }
  int operator()(int variable) const { return is_identity() ? variable : targets_[variable]; }

  // Each becomes the same function of the few variables.
  void apply(Skyline& matrix) const;
  void apply(Vector& gradient) const;
  void apply(Constraints& rows) const;

  // Values of the few variables as those of the many, and back.
  void spread(Vector& values) const;
  Vector picked(const Vector& values) const;

 private:
  Indices envelope_of(const Skyline& matrix) const;

  Indices targets_;
  int size_ = 0;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_FOLD_H_
