#include "model/fit_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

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

// For least squares, the working problem of a lone term is the model itself.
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

// Means at an edge are held so faintly that they end wherever the steps left them, and a loss that
// is not convex may have several minima. Starting afresh makes the fit depend on the knots and the
// lambdas alone.
void refit_afresh(Backfit& fit) {
  const State& state = fit.state;
  const bool is_unique = state.at.edge_cost == 0 && fit.objective.loss().is_convex();
  if (is_unique && state.convergence == Convergence::kConverged) return;
  const Reweighting reweighting(fit.model, fit.objective, false, &state.estimate.smooths);
  if (reweighting.pilot().failure) return;
  State fresh = reweighting.fit(state.estimate.smooths, nullptr, Precision::kRough);
  if (fresh.failure) return;
  reweighting.converge(fresh);
  if (fresh.objective() <= state.objective() * (1 + 1e-6) + state.at.edge_cost)
    fit.state = std::move(fresh);
}

bool needs_polish(TaskKind placing, const Loss& loss) {
  // A search has ignored outliers, which Huber's loss would draw the knots back to.
  if (loss.is_robust()) return placing == TaskKind::kOptimize;
  // For least squares, the last round of an automatic search has worked on the true objective.
  return !loss.is_quadratic() || placing != TaskKind::kAutomatic;
}

State fit_terms(const Model& model, const Objective& objective, const Dispersion& dispersion,
                const Control& control) {
  Backfit fit(model, objective, dispersion, control);
  if (fit.state.failure) return std::move(fit.state);
  fit_given(fit);
  if (!fit.state.failure) settle_variances(fit, Precision::kRough);
  const Indices searched =
      terms_where(model, [&](int term) { return model.terms[term]->needs_search(); });
  const bool is_quantile = objective.loss().tau() > 0;
  if (!fit.state.failure && !searched.empty())
    (is_quantile ? search_quantile : search_in_rounds)(fit, searched);
  if (fit.state.failure) return std::move(fit.state);
  if (!searched.empty() && settle_variances(fit, Precision::kRough))
    search_in_rounds(fit, searched);
  if (fit.state.failure) return std::move(fit.state);
  if (!is_quantile) raise_lambdas_jointly(fit);
  const Indices moved = terms_where(model, [&](int term) {
    return fit.state.estimate.smooths[term].placed() > 0 &&
           needs_polish(model.terms[term]->placing(), objective.loss());
  });
  if (!moved.empty()) polish_in_rounds(fit, moved);
  if (fit.state.failure) return std::move(fit.state);
  settle_variances(fit, Precision::kFull);
  fit.reweighting.converge(fit.state);
  if (!searched.empty() || !moved.empty()) refit_afresh(fit);
  return std::move(fit.state);
}

// Theta and the coefficients, in turn, on the knots of the state.
void settle_theta(const Model& model, const Objective& objective, FamilyLoss& loss, State& state) {
  constexpr int kMostTurns = 50;
  constexpr double kSameTheta = 1e-9;
  const Reweighting reweighting(model, objective, true);
  for (int turn = 0; turn < kMostTurns; ++turn) {
    const double before = loss.theta();
    loss.set_theta(likeliest_theta(model.data, loss.means(state.at.eta)));
    objective.measure(state.at);
    reweighting.converge(state);
    if (std::abs(loss.theta() - before) <= kSameTheta * before * std::max(before, 1.0)) return;
  }
  state.convergence = Convergence::kMaxSteps;
}

// The knots are searched again while the theta that they give changes the variance.
State fit_with_theta(const Model& model, FamilyLoss& loss, const Dispersion& dispersion,
                     const Control& control) {
  const bool searches = std::any_of(model.terms.begin(), model.terms.end(),
                                    [](const auto& term) { return term->needs_search(); });
  const double* y = model.data.y;
  const double mean = std::accumulate(y, y + model.data.size, 0.0) / model.data.size;
  for (int round = 1;; ++round) {
    const double before = 1 + mean / loss.theta();
    // The tethers take their strength from the weights, and so from theta.
    const Objective objective(model.data, loss, control.threads);
    State state = fit_terms(model, objective, dispersion, control);
    if (state.failure) return state;
    settle_theta(model, objective, loss, state);
    const double change = std::abs(std::log((1 + mean / loss.theta()) / before));
    if (!searches || change < kSameVariance || round == kMostThetaRounds) return state;
  }
}

}  // namespace

ModelFit fit_model(const Data& data, const MakeTerms& make_terms, Loss& loss,
                   const Dispersion& dispersion, const Control& control) {
  if (loss.is_quadratic() && data.covariates.count == 0) {
    const Terms terms = make_terms(data);
    if (terms.size() == 1) return fit_directly(data, *terms[0], control);
  }
  std::optional<SortedData> sorted;
  if (!loss.is_foreign()) sorted.emplace(data, control.threads);
  const Data& rows = sorted ? sorted->data() : data;
  const Model model(rows, make_terms(rows));
  FamilyLoss* counts = loss.lacking_theta();
  if (counts != nullptr) counts->set_theta(rough_theta(rows));
  const Objective objective(model.data, loss, control.threads);
  State state = counts != nullptr ? fit_with_theta(model, *counts, dispersion, control)
                                  : fit_terms(model, objective, dispersion, control);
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
    fit.swings = overshoot_of(model, loss, state, Against::kLargestResponse) > 0;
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
