// What the knot optimiser and the knot search need to know of a fitting problem.
#ifndef KNOTWISE_OPTIMIZE_KNOT_MODEL_H_
#define KNOTWISE_OPTIMIZE_KNOT_MODEL_H_

#include "solve/linearization.h"

namespace knotwise {

// The knots tau[begin, end).
struct Slice {
  int begin = 0;
  int end = 0;
};

// An objective as a function of a knot vector, with the coefficients at their best.
class KnotModel {
 public:
  KnotModel() = default;
  KnotModel(const KnotModel&) = delete;
  KnotModel& operator=(const KnotModel&) = delete;
  virtual ~KnotModel() = default;

  // The objective at trial knots; infinite if they admit no fit.
  virtual double evaluate(const Vector& tau) = 0;
  // Makes the last trial, which must have been finite, the current state.
  virtual void accept() = 0;
  // The Gauss-Newton model at the current state, with the knots tau[free[i]] moving.
  virtual void linearize(const Indices& free, StepSystem& system) = 0;
  // Changes of the objective below this are rounding.
  virtual double resolution() const = 0;
  virtual double observations() const = 0;

  // The next three let a model work on part of the knots; by default it sees them all.

  // Announces a new knot vector, and that `evaluate` will get all of it.
  virtual void restart(const Vector& /*tau*/) {}
  // Announces that only knots between tau[first - 1] and tau[last + 1] will change. Returns the
  // slice of tau that `evaluate` then takes in place of the whole.
  virtual Slice focus(const Vector& tau, int /*first*/, int /*last*/) { return {0, length(tau)}; }
  // Announces that the current state has replaced the `width` knots from `begin` for good.
  virtual void commit(int /*begin*/, int /*width*/) {}
};

}  // namespace knotwise

#endif  // KNOTWISE_OPTIMIZE_KNOT_MODEL_H_
