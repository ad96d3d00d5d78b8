// The one joint solve: a step of penalised, constrained least squares in all coefficients at once.
//
// It works in changes from a present point, with the right-hand side summed from the rows' scores.
// Rounding in the matrix can then slow the steps down, but not lead them astray.
#ifndef KNOTWISE_MODEL_JOINT_SYSTEM_H_
#define KNOTWISE_MODEL_JOINT_SYSTEM_H_

#include "model/design.h"

namespace knotwise {

// The coefficients of a model.
struct Estimate {
  std::vector<Smooth> smooths;
  Vector linear;  // the intercept and the slopes, of the LinearColumns
};

struct Step {
  Vector change;
  double promised = 0;  // the fall of the quadratic
  // After a share t of the step, the penalty has risen by t * (rise + t * bend).
  double rise = 0;
  double bend = 0;
  bool is_constrained = false;
  bool starts_feasible = true;
};

// What becomes of an optimum under other penalties.
struct Repenalised {
  double rise = kInfinity;  // of the objective
  double log_determinant = 0;
};

class JointSystem {
 public:
  // `model` must outlive this.
  JointSystem(const Model& model, const std::vector<Smooth>& smooths, int threads);

  const Design& design() const { return design_; }

  // Finds what the rows determine, judging by their prior weights times `unit`, and must come
  // first. A covariate that repeats other columns is not a failure: it is held at zero. With a
  // `score`, these are the products for the next step too.
  Failure identify(double unit, const double* score);
  // As ease_penalty(), for this system alone.
  bool ease(double least = kLeastVast);
  bool can_ease(double least) const;
  // The covariates that are held at zero, as numbers of LinearColumns.
  const Indices& aliased() const { return aliased_; }
  bool is_well_conditioned() const { return factors_.smallest_pivot_ratio() > 1e-6; }
  // Whether the last step had a shape to keep to.
  bool is_constrained() const { return is_constrained_; }

  // Sums the products for the next step.
  void assemble(const double* weights, const double* score);
  // The same for other scores under the same weights, which keeps the factors.
  void rescore(const double* score) { scores_ = design_.transposed_times(score); }
  // For describe(), where no step follows the last weights.
  void refactor() { factor(); }
  // `scale` is a typical size of the linear predictor.
  Failure solve(const Estimate& from, double scale, Step& step);
  // How much of a step's promise may be the rounding of the penalties.
  double blur_of(const Step& step, const Estimate& from) const;
  // Moves the coefficients by a share of the step.
  void take(const Step& step, double share, Estimate& estimate) const;

  // Sets each term's roughness.
  void measure_roughness(Estimate& estimate) const;
  // Sets each term's degrees of freedom and active conditions, under the last weights.
  void describe(Estimate& estimate, double scale) const;
  // With each term's penalty times its factor, under the last weights and with no shape.
  Repenalised repenalised(const Estimate& optimum, const Vector& factors) const;

  // The last weights, per unit of prior weight, as they are on average in the rows that determine
  // a linear coefficient.
  double weight_behind(int column) const;
  // What the first term gains by taking over the level: see Design::level_of_first().
  double gain_of_first(const Estimate& estimate) const;
  // Lets it do so, which leaves the other terms averaging zero.
  void hand_level_to_first(Estimate& estimate) const;

 private:
  void set_penalties(const std::vector<Smooth>& smooths);
  void combine();
  Failure find_aliased();
  bool factor();
  JointShape shape_at(const Estimate& estimate, double scale) const;
  double ignored_level(int term, const double* coef) const;
  Vector pull_of(int term, const Vector& variables) const;

  const Model& model_;
  std::vector<Smooth> smooths_;  // for their knots and penalties
  Design design_;
  std::vector<Skyline> penalties_;
  Skyline penalty_;
  // The products under the prior weights times `unit_`, their factors and their total weight.
  double unit_ = 1;
  Skyline prior_;
  Skyline prior_factors_;
  double total_weight_ = 0;
  Skyline products_;
  Vector scores_;
  Vector means_;
  Indices aliased_;
  Indices held_;
  Skyline matrix_;
  Skyline factors_;
  bool is_factored_ = false;
  bool is_constrained_ = false;
  Indices active_;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_JOINT_SYSTEM_H_
