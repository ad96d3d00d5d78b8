#include "model/joint_lambdas.h"

#include <algorithm>
#include <cmath>
#include <utility>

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

class ModelScore {
 public:
  explicit ModelScore(const Backfit& fit)
      : state_(fit.state),
        dispersion_(fit.dispersion),
        rows_(count_used(fit.model.data.w, fit.model.data.size)),
        score_(fit.control, rows_, fit.dispersion) {
    unpenalised_ = fit.model.linear.size() - length(state_.system->aliased()) -
                   (fit.model.terms[0]->level() == Level::kCarried ? 1 : 0);
    for (int term = 0; term < length(fit.model.terms); ++term) {
      const Smooth& smooth = state_.estimate.smooths[term];
      const int own =
          smooth.is_penalised() ? fit.model.terms[term]->unpenalised(smooth) : smooth.size();
      ranks_.push_back(smooth.size() - own);
      unpenalised_ += own - (fit.model.terms[term]->level() == Level::kShared ? 1 : 0);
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

  // Minus twice the restricted likelihood, up to a constant. `factor` is that of the `term`.
  double restricted(double objective, double log_determinant, int term, double factor) const {
    const double left = std::max(rows_ - unpenalised_, 1.0);
    const double variance = dispersion_.known > 0
                                ? dispersion_.known
                                : std::max({objective / left, dispersion_.least, 1e-300});
    return objective / variance + left * std::log(variance) + log_determinant -
           ranks_[term] * std::log(factor);
  }

 private:
  const State& state_;
  Dispersion dispersion_;
  int rows_;
  Score score_;
  Indices ranks_;  // of each term's penalty
  double unpenalised_;
};

State refit_with(const Backfit& fit, const Vector& factors, Precision precision) {
  std::vector<Smooth> smooths = fit.state.estimate.smooths;
  for (int term = 0; term < length(smooths); ++term) smooths[term].axes[0].lambda *= factors[term];
  const bool is_quadratic = fit.objective.loss().is_quadratic();
  const Guide guide = is_quadratic ? Guide() : guide_from(fit.objective, fit.state.at);
  return fit.reweighting.fit(smooths, &guide, precision);
}

// The least of a smooth `score` of one number within the `ends`: by doubling steps from 0 until it
// is bracketed, and then by parabolas, or by halving where those stall.
double least_of(const std::function<double(double)>& score, std::array<double, 2> ends,
                double precision) {
  std::array<double, 3> at{-kFirstVarianceStep, 0, kFirstVarianceStep};
  std::array<double, 3> value{score(at[0]), score(at[1]), score(at[2])};
  while (std::min(value[0], value[2]) < value[1]) {
    const int down = value[0] < value[2] ? 0 : 2;
    if (at[down] <= ends[0] || at[down] >= ends[1]) return std::clamp(at[down], ends[0], ends[1]);
    const double next = at[down] + 2 * (at[down] - at[1]);
    at[2 - down] = std::exchange(at[1], std::exchange(at[down], next));
    value[2 - down] = std::exchange(value[1], std::exchange(value[down], score(next)));
  }
  for (int step = 0; step < kMostVarianceSteps; ++step) {
    const double left = (at[1] - at[0]) * (value[2] - value[1]);
    const double right = (at[2] - at[1]) * (value[0] - value[1]);
    double move = ((at[2] - at[1]) * right - (at[1] - at[0]) * left) / (2 * (left + right));
    const double wider = at[2] - at[1] > at[1] - at[0] ? at[2] - at[1] : at[0] - at[1];
    if (std::abs(wider) < precision || left + right == 0) break;
    if (!(std::abs(move) > std::abs(wider) / 20)) move = wider / 10;
    const double found = score(at[1] + move);
    const int side = move > 0 ? 2 : 0;
    if (found < value[1]) {
      at[2 - side] = std::exchange(at[1], at[1] + move);
      value[2 - side] = std::exchange(value[1], found);
    } else {
      at[side] = at[1] + move;
      value[side] = found;
    }
  }
  return at[1];
}

// The logarithm of the best factor for one lambda. A family's weights change with it.
double best_change(const Backfit& fit, int term, Precision precision) {
  const ModelScore score(fit);
  const Vector ones(fit.model.terms.size(), 1.0);
  const auto at = [&](double change) {
    Vector factors = ones;
    factors[term] = std::exp(change);
    const bool is_quadratic = fit.objective.loss().is_quadratic();
    const State refitted = is_quadratic ? State() : refit_with(fit, factors, Precision::kFull);
    const State& state = is_quadratic ? fit.state : refitted;
    if (state.failure) return kInfinity;
    const Repenalised found =
        state.system->repenalised(state.estimate, is_quadratic ? factors : ones);
    return score.restricted(state.objective() + found.rise, found.log_determinant, term,
                            factors[term]);
  };
  const Smooth& own = fit.state.estimate.smooths[term];
  const double balance = std::log(fit.state.at.total_weight / own.size() / own.axes[0].lambda);
  const double reach = std::log(kMostVarianceRatio);
  return least_of(at, {balance - reach, balance + reach},
                  precision == Precision::kFull ? kFineVariance : kRoughVariance);
}

}  // namespace

Indices unknown_variances(const Model& model) {
  return terms_where(model, [&](int term) {
    return model.terms[term]->is_random() && model.terms[term]->chooses_lambda();
  });
}

void restart_variances(Backfit& fit) {
  const Indices terms = unknown_variances(fit.model);
  if (terms.empty()) return;
  std::vector<Smooth> smooths = fit.state.estimate.smooths;
  for (const int term : terms) smooths[term] = fit.model.terms[term]->start();
  State found = fit.reweighting.fit(smooths, nullptr, Precision::kRough);
  if (found.failure) return;
  fit.state = std::move(found);
  settle_variances(fit, Precision::kRough);
}

bool settle_variances(Backfit& fit, Precision precision) {
  const Indices terms = unknown_variances(fit.model);
  const double enough = precision == Precision::kFull ? 10 * kFineVariance : kFirstVarianceStep;
  double largest = 0;
  for (int turn = 0; turn < (length(terms) > 1 ? kMostVarianceSteps : 1); ++turn) {
    double moved = 0;
    for (const int term : terms) {
      Vector factors(fit.model.terms.size(), 1.0);
      factors[term] = std::exp(best_change(fit, term, precision));
      State found = refit_with(fit, factors, precision);
      if (found.failure) continue;
      const double before = fit.state.estimate.smooths[term].df;
      fit.state = std::move(found);
      if (std::abs(fit.state.estimate.smooths[term].df - before) > enough)
        moved = std::max(moved, std::abs(std::log(factors[term])));
    }
    largest = std::max(largest, moved);
    if (moved < enough) break;
  }
  return largest > kFirstVarianceStep;
}

void raise_lambdas_jointly(Backfit& fit) {
  const Indices terms = terms_where(fit.model, [&](int term) { return may_rise(fit, term); });
  if (terms.empty() || fit.model.is_lone_term() ||
      fit.state.system->design().border() > kMostJointSize)
    return;
  const ModelScore score(fit);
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
  State found = refit_with(fit, factors, Precision::kRough);
  if (found.failure) return;
  for (const int term : terms) {
    Smooth& smooth = found.estimate.smooths[term];
    smooth.charge_search(fit.model.terms[term]->unpenalised(smooth) -
                         (fit.model.shows_level(term) ? 0 : 1));
  }
  fit.state = std::move(found);
}

}  // namespace knotwise
