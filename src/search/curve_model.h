// The objective of one curve, as a function of its knots.
#ifndef KNOTWISE_SEARCH_CURVE_MODEL_H_
#define KNOTWISE_SEARCH_CURVE_MODEL_H_

#include <optional>

#include "optimize/control.h"
#include "optimize/knot_model.h"
#include "select/ends.h"
#include "select/swing.h"
#include "solve/chain.h"

namespace knotwise {

class CurveModel : public KnotModel {
 public:
  // `variance` is a rough one of the noise, for the guard against swings.
  CurveModel(const Problem& problem, const Control& control, double variance);

  double evaluate(const Vector& tau) override;
  void accept() override;
  void linearize(const Indices& free, StepSystem& system) override;
  double resolution() const override;
  double observations() const override { return solver_.problem().sample->observations(); }
  void restart(const Vector& tau) override;
  Slice focus(const Vector& tau, int first, int last) override;
  void commit(int begin, int width) override;

  // From now on, charges for the risk at the ends too, under noise of this variance.
  void mind_the_ends(double variance) {
    ends_.emplace(solver_.problem());
    variance_ = variance;
  }

  const Solution& current() const { return current_; }
  const Solution& trial() const { return trial_; }
  // Stops charging for as much swing as the current state has.
  void forgive_current_swing() { forgiven_ = guard_ ? guard_->cost(current_) : 0; }

 private:
  bool is_shaped() const { return !solver_.problem().shape.empty(); }

  Solver& solver() { return is_whole_cycle_ ? *cycle_ : solver_; }
  bool is_near_seam(const Vector& tau, int first, int last) const;

  // A slice of a cycle, far from its seam, hardly feels that the ends meet. So it is solved as one
  // of an open curve, and only the others need the whole cycle.
  Solver solver_;
  std::optional<Solver> cycle_;
  bool is_whole_cycle_ = false;
  bool is_chain_stale_ = false;
  Jacobian jacobian_;
  std::optional<SwingGuard> guard_;
  std::optional<EndRisk> ends_;
  double variance_ = 0;
  double forgiven_ = 0;
  bool local_;
  // Under a shape: the coefficients of the whole curve, which hold the ends of a slice in place.
  Vector whole_coef_;
  bool expects_whole_ = false;
  bool has_current_ = false;
  Solution current_;
  Solution trial_;
  Chain chain_;
  Linearizer linearizer_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_CURVE_MODEL_H_
