// A random intercept: steps, one for each group, under a ridge. Its variable numbers the groups
// from 1, and its matrix is diagonal.
#ifndef KNOTWISE_MODEL_RANDOM_TERM_H_
#define KNOTWISE_MODEL_RANDOM_TERM_H_

#include <numeric>

#include "model/term.h"

namespace knotwise {

class RandomTerm : public Term {
 public:
  // A `lambda` of 0 is to be estimated, from `first_guess`.
  RandomTerm(const Variable& variable, int groups, double lambda, double first_guess)
      : Term({variable}), groups_(groups), lambda_(lambda), first_guess_(first_guess) {}

  Level level() const override { return Level::kOwn; }
  bool is_random() const override { return true; }
  TaskKind placing() const override { return TaskKind::kGiven; }
  bool needs_search() const override { return false; }
  bool chooses_lambda() const override { return lambda_ == 0; }
  bool bounds_level() const override { return false; }
  Smooth start() const override {
    Smooth smooth;
    smooth.axes = {{0, Vector(groups_ + 1), lambda_ > 0 ? lambda_ : first_guess_, {}}};
    std::iota(smooth.axes[0].tau.begin(), smooth.axes[0].tau.end(), 0.5);
    return smooth;
  }
  Proposal search(const TermData& /*response*/, const Control& /*control*/) const override {
    return {start(), 0, {}};
  }
  Proposal move(const Smooth& from, const TermData& /*response*/,
                const Control& /*control*/) const override {
    return {from, 0, {}};
  }
  Skyline penalty(const Smooth& smooth) const override {
    Skyline matrix;
    matrix.reset_band(groups_, 0);
    for (int group = 0; group < groups_; ++group) matrix.at(group, group) = smooth.axes[0].lambda;
    return matrix;
  }
  int unpenalised(const Smooth& /*smooth*/) const override { return 0; }
  Skyline information(const Smooth& smooth, const double* weights, int /*threads*/) const override {
    Skyline matrix = penalty(smooth);
    const Variable& variable = variables()[0];
    for (int row = 0; row < variable.size; ++row) {
      const int group = static_cast<int>(variable.x[row]) - 1;
      matrix.at(group, group) += weight_of(weights, row);
    }
    return matrix;
  }
  KnotPrior knot_prior() const override { return {}; }
  void constrain(const Smooth& /*smooth*/, bool /*with_knots*/, double /*scale*/,
                 Constraints& /*rows*/, std::vector<Condition>& /*conditions*/) const override {}

 private:
  int groups_;
  double lambda_;
  double first_guess_;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_RANDOM_TERM_H_
