// The one knot optimiser: damped Gauss-Newton steps that keep the spacing rules (Schuetze 1997,
// Algorithm 2.1, with Levenberg-Marquardt damping in place of the line search).
#ifndef KNOTWISE_OPTIMIZE_GAUSS_NEWTON_H_
#define KNOTWISE_OPTIMIZE_GAUSS_NEWTON_H_

#include "linalg/quadratic_program.h"
#include "optimize/knot_model.h"
#include "optimize/spacing.h"

namespace knotwise {

// Knots that have run together part only reluctantly, so a cautious step may at most halve a gap.
// A bold one may close it, and so can leap a shallow optimum that would hold the cautious path.
enum class Stride { kCautious, kBold };

struct Stopping {
  int max_iter = 0;
  double relative = 0;               // gains below this share of the objective do not count
  double absolute = 0;               // nor gains below this
  double goal = kInfinity;           // give up once the objective is unlikely to get below this
  const Control* watcher = nullptr;  // gets a pulse for each step
  Path* path = nullptr;              // gets the objective after each step
  Stride stride = Stride::kCautious;
};

struct Descent {
  double objective = kInfinity;
  Status status = Status::kNothingToMove;
  int iterations = 0;
};

class GaussNewton {
 public:
  GaussNewton(KnotModel& model, const Spacing& spacing) : model_(model), spacing_(spacing) {}

  // Moves the knots tau[free[i]] downhill. `tau` must keep the spacing rules and be the model's
  // current state, with this `objective`; so it is on return.
  Descent minimize(Vector& tau, const Indices& free, double objective, const Stopping& stopping);

 private:
  void prepare(const Vector& tau, const Indices& free, double objective, Stride stride);
  bool find_step(double damping);
  bool factor_and_solve(double damping);
  bool stiffen_violated_rows(double damping);
  double predicted_gain() const;
  double take_step(const Vector& tau, const Indices& free);

  KnotModel& model_;
  const Spacing& spacing_;
  StepSystem system_;
  int shape_rows_ = 0;
  Vector resistance_;  // by free knot: the damping, per unit
  Indices stiff_rows_;
  Skyline damped_;
  Skyline factors_;
  QuadraticProgram program_;
  Vector step_;
  Vector trial_;
};

}  // namespace knotwise

#endif  // KNOTWISE_OPTIMIZE_GAUSS_NEWTON_H_
