// The one reweighting loop: the coefficients of a model on given knots, for any loss.
//
// Every fit sets out from the *pilot*, the model without knots, which any knots can reproduce. No
// step raises the objective, so no fit ends above the pilot. Behind barriers a fit must start well
// inside, so there it sets out from the constant.
#ifndef KNOTWISE_MODEL_REWEIGHTING_H_
#define KNOTWISE_MODEL_REWEIGHTING_H_

#include "model/huber.h"
#include "model/joint_system.h"
#include "model/objective.h"

namespace knotwise {

enum class Convergence {
  kConverged,
  kMaxSteps,
  kNoDescent,     // no part of a promising step was allowed and went downhill
  kSolverFailed,  // a later step could not be solved for
  kSeparated,     // only the tether holds a coefficient, or the whole fit
};

// A fit on some knots, or the failure to find one.
struct State {
  Estimate estimate;
  Standing at;
  Convergence convergence = Convergence::kMaxSteps;
  Failure failure;
  std::shared_ptr<JointSystem> system;
  double absorbed = 0;  // as in Loss::scale_of()

  double objective() const;
};

// Linear predictors for a first step to aim at, with their weights.
struct Guide {
  Vector eta;
  Vector weight;
  double scale = 0;  // of a robust loss
};

// The end of the working problem at a standing.
Guide guide_from(const Objective& objective, const Standing& at);
Guide guide_from(const Standing& at, WorkingProblem problem);

enum class Precision { kPilot, kRough, kFull };

class Reweighting {
 public:
  // The pilot is the constant if `from_constant`, or if the data determine no more.
  // It has the lambdas of `like`, if given. The model and the objective must outlive this.
  Reweighting(const Model& model, const Objective& objective, bool from_constant,
              const std::vector<Smooth>* like = nullptr);

  const State& pilot() const { return pilot_; }

  // With no `guide`, the first step aims at the responses. With `keep_scale`, a robust loss keeps
  // the guide's.
  State fit(std::vector<Smooth> smooths, const Guide* guide, Precision precision,
            bool keep_scale = false) const;
  // Goes on to full precision.
  void converge(State& state) const;

 private:
  State constant() const;
  Failure check_lines() const;
  void evaluate(State& state) const;
  Failure aim(const Guide& guide, const State& from, Step& step) const;
  void jump(const Step& step, State& state) const;
  State leap(const Guide& guide, const State& from) const;
  void enter(const Guide& guide, State& state) const;
  void start(const State& base, const Guide* guide, State& state) const;
  void descend(Precision precision, bool keep_scale, State& state) const;
  bool is_lost(const State& state) const;
  bool is_blur(const Step& step, const State& state) const;
  void take_steps(Precision precision, bool keep_scale, State& state) const;
  double advance(const Step& step, int most_halvings, State& state) const;
  void hasten(State& state) const;
  bool rescale(ScaleSteps& steps, State& state) const;
  bool lower_barrier(double promised, State& state) const;
  double scale_of(const Standing& at) const;

  const Model& model_;
  const Objective& objective_;
  State pilot_;
  double constant_deviance_;
  State inside_;  // the constant, if there are barriers
  // Fresh memory costs more than the passes over it, so the line search keeps its own.
  mutable Vector direction_;
  mutable Standing trial_;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_REWEIGHTING_H_
