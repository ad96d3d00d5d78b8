#include "model/fit_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "model/joint_lambdas.h"
#include "model/overshoot.h"
#include "model/polish_rounds.h"
#include "model/quantile_rounds.h"
#include "model/search_rounds.h"
#include "model/separation.h"
#include "model/theta.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// Up to so many coefficients times rows, a fit for each place of a turn takes a fraction of a
// second.
constexpr double kMostTurnWork = 1e5;
// Rough fits agree to about this share of the objective.
constexpr double kLeastTurnShare = 1e-5;

ModelFit fit_directly(const Data& data, const Term& term, const Control& control) {
  const Vector shifted = less_offset(data);
  Proposal proposal =
      term.search({data.offset == nullptr ? data.y : shifted.data(), data.w, {}}, control);
  ModelFit fit;
  fit.smooths.push_back(std::move(proposal.smooth));
  fit.deviance = proposal.rss;
  fit.failure = proposal.failure;
  return fit;
}

// Fits the terms that need no search on their knots, beside the others' pilots.
void fit_given(Backfit& fit) {
  const Terms& terms = fit.model.terms;
  const Indices given = terms_where(fit.model, [&](int term) {
    return !terms[term]->needs_search() && !terms[term]->is_random();
  });
  if (given.empty()) return;
  std::vector<Smooth> smooths = fit.state.estimate.smooths;
  for (const int term : given) smooths[term] = terms[term]->start();
  State found = fit.reweighting.fit(smooths, nullptr, Precision::kRough);
  if (!found.failure || !terms[found.failure.term]->needs_search()) fit.state = std::move(found);
}

// The fit that a user who gave the state's knots and lambdas would get.
State fit_afresh(const Backfit& fit) {
  const std::vector<Smooth>& smooths = fit.state.estimate.smooths;
  const Reweighting reweighting(fit.model, fit.objective, fit.objective.loss().is_quadratic(),
                                &smooths);
  if (reweighting.pilot().failure) return reweighting.pilot();
  State fresh = reweighting.fit(smooths, nullptr, Precision::kRough);
  if (!fresh.failure) reweighting.converge(fresh);
  return fresh;
}

// Where several fits are about as good, the one that is found depends on the start, and a search
// must leave no such trace. That is so for a loss that is not convex; for means at an edge, which
// are held only faintly; for least squares near to singular; for a quantile; and for Huber's loss
// together with its scale, where the lowest objective is not even the best.
void converge_after_search(Backfit& fit) {
  const Loss& loss = fit.objective.loss();
  State& state = fit.state;
  if (loss.is_robust()) {
    State fresh = fit_afresh(fit);
    if (fresh.failure) return fit.reweighting.converge(state);
    state = std::move(fresh);
    return;
  }
  fit.reweighting.converge(state);
  const bool is_unique = loss.is_quadratic() ? state.system->is_well_conditioned()
                                             : state.at.edge_cost == 0 && loss.is_convex();
  if (is_unique && state.convergence == Convergence::kConverged) return;
  State fresh = fit_afresh(fit);
  // Least squares has one optimum, so the two differ only by the rounding of a vast penalty.
  const bool is_as_good =
      loss.is_quadratic()
          ? fresh.convergence == Convergence::kConverged
          : fresh.objective() <= state.objective() * (1 + 1e-6) + state.at.edge_cost;
  if (!fresh.failure && is_as_good) state = std::move(fresh);
}

// Whether a fit is clearly the better. Under Huber's loss each has a scale of its own, and they are
// compared by their likelihoods.
bool is_better(const State& found, const State& other, int rows) {
  if (found.failure || other.failure) return !found.failure;
  if (found.at.scale == 0) return found.objective() < other.objective() * (1 - kLeastTurnShare);
  const auto misfit = [](const State& state) { return state.objective() / square(state.at.scale); };
  return (misfit(other) - misfit(found)) / rows + 2 * std::log(other.at.scale / found.at.scale) >
         kLeastTurnShare;
}

// A search has chosen where a shape turns on a working problem, which the true objective may belie.
// This tries every place or, if that is much work, goes from the present one for as long as it
// gains.
void settle_turn(Backfit& fit, int term) {
  const std::vector<Smooth> start = fit.state.estimate.smooths;
  const int rows = count_used(fit.model.data.w, fit.model.data.size);
  const int last = start[term].size();
  const auto improves = [&](int turn, State& best) {
    std::vector<Smooth> smooths = start;
    smooths[term].turn = turn;
    State found = fit.reweighting.fit(smooths, nullptr, Precision::kRough);
    const bool gains = best.system == nullptr || is_better(found, best, rows);
    if (gains) best = std::move(found);
    return gains;
  };
  if (1.0 * last * rows < kMostTurnWork) {
    State best;
    for (int turn = last; turn >= 1; --turn) improves(turn, best);
    if (!best.failure) fit.state = std::move(best);
    return;
  }
  for (const int heading : {1, -1}) {
    int turn = start[term].turn + heading;
    while (turn >= 1 && turn <= last && improves(turn, fit.state)) turn += heading;
  }
}

bool needs_polish(TaskKind placing, const Loss& loss) {
  // A search has ignored outliers, which Huber's loss would draw the knots back to.
  if (loss.is_robust()) return placing == TaskKind::kOptimize;
  // For least squares, the last round of an automatic search has worked on the true objective.
  return !loss.is_quadratic() || placing != TaskKind::kAutomatic;
}

// A search guards against swings on the rows that it sees. Those that it has muted still pull on
// the fit, and if they make it swing, the search is repeated with all rows.
void search_terms(Backfit& fit, const Indices& terms) {
  const auto search = fit.objective.loss().tau() > 0 ? search_quantile : search_in_rounds;
  if (!fit.mutes) return search(fit, terms);
  State start = fit.state;
  search(fit, terms);
  const double swing = fit.state.failure ? 0 : swing_of(fit.model, fit.state);
  if (swing == 0) return;
  State muted = std::exchange(fit.state, std::move(start));
  fit.mutes = false;
  search(fit, terms);
  if (fit.state.failure || !(swing_of(fit.model, fit.state) < swing)) fit.state = std::move(muted);
}

void fit_terms(Backfit& fit) {
  const Model& model = fit.model;
  const Objective& objective = fit.objective;
  if (fit.state.failure) return;
  fit_given(fit);
  if (!fit.state.failure) settle_variances(fit, Precision::kRough);
  const Indices searched =
      terms_where(model, [&](int term) { return model.terms[term]->needs_search(); });
  if (!fit.state.failure && !searched.empty()) search_terms(fit, searched);
  if (fit.state.failure) return;
  if (!searched.empty() && settle_variances(fit, Precision::kRough))
    search_in_rounds(fit, searched);
  if (fit.state.failure) return;
  if (objective.loss().tau() == 0) raise_lambdas_jointly(fit);
  const Indices moved = terms_where(model, [&](int term) {
    return fit.state.estimate.smooths[term].placed() > 0 &&
           needs_polish(model.terms[term]->placing(), objective.loss());
  });
  if (!moved.empty()) polish_in_rounds(fit, moved);
  if (fit.state.failure) return;
  const bool has_travelled = !searched.empty() || !moved.empty();
  for (int term = 0; term < length(model.terms); ++term) {
    const bool has_chosen =
        model.terms[term]->needs_search() || std::count(moved.begin(), moved.end(), term) > 0;
    if (has_chosen && fit.state.estimate.smooths[term].turn >= 0) settle_turn(fit, term);
  }
  if (has_travelled) restart_variances(fit);
  settle_variances(fit, Precision::kFull);
  has_travelled ? converge_after_search(fit) : fit.reweighting.converge(fit.state);
}

State fit_plainly(const Model& model, const Objective& objective, const Dispersion& dispersion,
                  const Control& control) {
  Backfit fit(model, objective, dispersion, control);
  fit_terms(fit);
  return std::move(fit.state);
}

// Finds any variances afresh. That takes a new pilot, since the old one was measured at another
// theta.
void follow_theta(Backfit& fit) {
  if (unknown_variances(fit.model).empty()) return;
  Backfit fresh(fit.model, fit.objective, fit.dispersion, fit.control);
  if (fresh.state.failure) return;
  fresh.state = std::move(fit.state);
  fit.objective.measure(fresh.state.at);
  restart_variances(fresh);
  settle_variances(fresh, Precision::kFull);
  fit.state = std::move(fresh.state);
}

// Theta, and the coefficients with any variances, in turn, on the knots of the state.
void settle_theta(Backfit& fit, FamilyLoss& loss) {
  constexpr int kMostTurns = 50;
  constexpr double kSameTheta = 1e-9;
  // Variances are found less exactly, and are dear, so they follow only a larger change.
  constexpr double kMovedTheta = 1e-4;
  double at_variances = loss.theta();
  for (int turn = 0; turn < kMostTurns; ++turn) {
    const double before = loss.theta();
    loss.set_theta(likeliest_theta(fit.model.data, loss.means(fit.state.at.eta)));
    const auto is_within = [&](double share, double other) {
      return std::abs(loss.theta() - other) <= share * other * std::max(other, 1.0);
    };
    fit.objective.measure(fit.state.at);
    fit.reweighting.converge(fit.state);
    if (!is_within(kMovedTheta, at_variances)) {
      follow_theta(fit);
      at_variances = loss.theta();
    }
    if (is_within(kSameTheta, before)) return;
  }
  fit.state.convergence = Convergence::kMaxSteps;
}

// The knots are searched again while the theta that they give changes the variance.
State fit_with_theta(const Model& model, const Objective& objective, FamilyLoss& loss,
                     const Dispersion& dispersion, const Control& control) {
  const bool searches = std::any_of(model.terms.begin(), model.terms.end(),
                                    [](const auto& term) { return term->needs_search(); });
  const double* y = model.data.y;
  const double mean = std::accumulate(y, y + model.data.size, 0.0) / model.data.size;
  const double first_theta = loss.theta();
  for (int round = 1;; ++round) {
    const double before = 1 + mean / loss.theta();
    Backfit fit(model, objective, dispersion, control);
    fit_terms(fit);
    if (fit.state.failure) return std::move(fit.state);
    // Theta and a variance can each explain the same scatter, so where they end depends on the
    // start.
    if (round > 1 && !unknown_variances(model).empty()) {
      loss.set_theta(first_theta);
      follow_theta(fit);
    }
    settle_theta(fit, loss);
    const double change = std::abs(std::log((1 + mean / loss.theta()) / before));
    if (!searches || change < kSameVariance || round == kMostThetaRounds)
      return std::move(fit.state);
  }
}

}  // namespace

ModelFit fit_model(const ArrangedData& rows, Terms terms, Loss& loss, const Dispersion& dispersion,
                   const Control& control) {
  const Data& data = rows.data();
  if (is_direct(data, length(terms), loss)) return fit_directly(data, *terms[0], control);
  const Model model(data, std::move(terms));
  FamilyLoss* counts = loss.lacking_theta();
  if (counts != nullptr) counts->set_theta(rough_theta(data));
  const Objective objective(model.data, loss, control.threads);
  State state = counts != nullptr ? fit_with_theta(model, objective, *counts, dispersion, control)
                                  : fit_plainly(model, objective, dispersion, control);
  ModelFit fit;
  if (counts != nullptr) fit.theta = counts->theta();
  fit.failure = state.failure;
  if (!fit.failure) {
    const Separation separation = separation_of(model, objective, state);
    fit.convergence =
        separation == Separation::kComplete ? Convergence::kSeparated : state.convergence;
    fit.at_edge = separation == Separation::kStretch;
    fit.deviance = state.at.deviance;
    fit.scale = state.at.scale;
    fit.swings = loss.is_robust() ? swing_of(model, state) > kAlarmingSwing
                                  : overshoot_of(model, loss, state, Against::kLargestResponse) > 0;
    state.system->hand_level_to_first(state.estimate);
    for (int term = 0; term < length(model.terms); ++term)
      model.terms[term]->tidy(state.estimate.smooths[term]);
    fit.slopes = model.linear.coefficients_of(state.estimate.linear.data());
    if (!fit.slopes.empty()) fit.slopes.erase(fit.slopes.begin());
    for (const int column : state.system->aliased()) fit.aliased.push_back(column - 1);
  }
  fit.smooths = std::move(state.estimate.smooths);
  // What is proven of a working problem is not proven of the model.
  for (Smooth& smooth : fit.smooths) {
    if (smooth.status == Status::kOptimal) smooth.status = Status::kNoBetterMove;
  }
  return fit;
}

}  // namespace knotwise
