#include "model/joint_lambdas.h"

#include <cmath>

#include "base/interrupt.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// The lambda of a bridge or of a curve through doses is there to shape it, and stays.
bool may_rise(const Backfit& fit, int term) {
  const Smooth& smooth = fit.state.estimate.smooths[term];
  return fit.model.terms[term]->placing() == TaskKind::kAutomatic && smooth.axes.size() == 1 &&
         smooth.status == Status::kSmoothWins && smooth.is_penalised() && smooth.active.empty() &&
         !smooth.noise.is_bridged && !smooth.noise.follows_ranks;
}

class JointScore {
 public:
  explicit JointScore(const Backfit& fit)
      : state_(fit.state),
        score_(fit.control, count_used(fit.model.data.w, fit.model.data.size), fit.dispersion) {
    unpenalised_ = fit.model.linear.size();
    for (int term = 0; term < length(fit.model.terms); ++term) {
      const Smooth& smooth = state_.estimate.smooths[term];
      const int own = smooth.is_penalised() ? fit.model.terms[term]->unpenalised(smooth) : smooth.size();
      ranks_.push_back(smooth.size() - own);
      unpenalised_ += own - 1;
    }
  }

  double operator()(const Vector& factors) const {
    allow_interrupt();
    const Repenalised found = state_.system->repenalised(state_.estimate, factors);
    Evidence evidence;
    evidence.objective = state_.objective() + found.rise;
    evidence.unpenalised = unpenalised_;
    evidence.occam = found.log_determinant;
    for (int term = 0; term < length(factors); ++term)
      evidence.occam -= ranks_[term] * std::log(factors[term]);
    return score_(evidence);
  }

 private:
  const State& state_;
  Score score_;
  Indices ranks_;  // of each term's penalty
  double unpenalised_;
};

}  // namespace

void raise_lambdas_jointly(Backfit& fit) {
  const Indices terms = terms_where(fit.model, [&](int term) { return may_rise(fit, term); });
  if (terms.empty() || fit.model.is_lone_term() ||
      fit.state.system->design().size() > kMostJointSize)
    return;
  const JointScore score(fit);
  Vector factors(fit.model.terms.size(), 1.0);
  const double before = score(factors);
  double lowest = before;
  for (int turn = 0; turn < kJointTurns; ++turn) {
    for (const int term : terms) {
      Vector trial = factors;
      for (int step = 0; step <= kJointSteps; ++step) {
        trial[term] = std::pow(kJointFactor, step);
        const double found = score(trial);
        if (!(found < lowest + kHopelessLead)) break;
        if (!(found < lowest - kLeastJointGain)) continue;
        lowest = found;
        factors[term] = trial[term];
      }
    }
  }
  if (!(lowest < before)) return;
  std::vector<Smooth> smooths = fit.state.estimate.smooths;
  for (const int term : terms) smooths[term].axes[0].lambda *= factors[term];
  const bool is_quadratic = fit.objective.loss().is_quadratic();
  const Guide guide = is_quadratic ? Guide() : guide_from(fit.objective, fit.state.at);
  State found = fit.reweighting.fit(smooths, &guide, Precision::kRough);
  if (found.failure) return;
  for (const int term : terms) {
    Smooth& smooth = found.estimate.smooths[term];
    smooth.charge_search(fit.model.terms[term]->unpenalised(smooth) - (term > 0 ? 1 : 0));
  }
  fit.state = std::move(found);
}

}  // namespace knotwise
