// The knots of a model. Each term in turn is given the working residuals of the whole model as its
// data, and *proposes* knots; the true objective decides whether they are kept.
#ifndef KNOTWISE_MODEL_BACKFIT_H_
#define KNOTWISE_MODEL_BACKFIT_H_

#include "model/reweighting.h"

namespace knotwise {

// A proposal that fails, or that the true objective belies, is made again with more caution: see
// Objective::working_problem(). The last level sets the working weights aside for the prior ones.
constexpr std::array<double, 4> kCautions = {1e-2, 1, 1e2, 1e2};
constexpr int kLastCaution = kCautions.size() - 1;

// In place of a caution: the working problem is that of the responses themselves, and not of the
// fit.
constexpr int kAtResponses = -1;

// New knots for some terms, and what the working problem says of them.
struct Round {
  std::vector<Smooth> smooths;
  Guide guide;
  double promised = 0;  // the change in the deviance
  double variance = 0;  // of the noise, in the units of the deviance
  Failure failure;
};

// A fit under way. The arguments must outlive this.
struct Backfit {
  Backfit(const Model& whole, const Objective& loss, const Dispersion& noise,
          const Control& settings);

  // Each of the `terms` chooses afresh, with at most `most` knots. `has_fit` says whether the
  // state has been searched before.
  Round search(const Indices& terms, int caution, int most, bool has_fit) const;
  // The same on a given problem.
  Round search(const Indices& terms, WorkingProblem& problem) const;
  // Each moves its placed knots by at most this many steps.
  Round move(const Indices& terms, int caution, int steps) const;
  // Only a family's working problem is an approximation that caution can improve.
  bool can_retry(int caution) const {
    return objective.loss().is_family() && caution + 1 < kLastCaution;
  }
  // Of a row of unit prior weight, where squares stand in for a robust loss: see sign_problem().
  double plain_weight() const;
  // Whether a fit swings further beyond the responses than the present one: see overshoot_of().
  bool swings_more(const State& found) const;

  const Model& model;
  const Objective& objective;
  Dispersion dispersion;
  const Control& control;
  Reweighting reweighting;
  State state;
  bool mutes;  // whether a search all but ignores outliers: see mute_outliers()
  // Kept from round to round only for their memory.
  mutable WorkingProblem working;
  mutable Vector partial;  // the response of the term whose turn it is
};

// The numbers of the terms that pass a test.
Indices terms_where(const Model& model, const std::function<bool(int)>& test);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_BACKFIT_H_
