#include "model/backfit.h"

#include <algorithm>

#include "model/overshoot.h"
#include "model/own_problem.h"
#include "model/quantile_rounds.h"
#include "select/outliers.h"

namespace knotwise {
namespace {

using Propose = std::function<Proposal(int term, const TermData& response)>;

double weighted_squares(const Vector& values, const double* weights) {
  double sum = 0;
  for (int row = 0; row < length(values); ++row)
    sum += weight_of(weights, row) * square(values[row]);
  return sum;
}

// Least squares on given knots needs no anchor: one step reaches its optimum from anywhere.
bool needs_anchor(const Model& model, const Loss& loss) {
  return !loss.is_quadratic() ||
         !terms_where(model, [&](int term) { return model.terms[term]->needs_search(); }).empty();
}

// The degrees of freedom of all but one term, without the level that they share with it.
double spent_beside(const Model& model, const std::vector<Smooth>& smooths, int term) {
  double spent = model.data.covariates.count;
  for (int other = 0; other < length(smooths); ++other) {
    if (other != term) spent += std::max(smooths[other].df - 1, 0.0) + smooths[other].placed();
  }
  return spent;
}

// One pass over the terms. Each sees the residuals that those before it have left.
Round sweep(const Backfit& fit, Indices terms, WorkingProblem& problem, const Propose& propose) {
  const Model& model = fit.model;
  const Estimate& estimate = fit.state.estimate;
  const double* weights = problem.weight.empty() ? model.data.w : problem.weight.data();
  const double before = weighted_squares(problem.residual, weights);
  double after = before;
  Round round;
  round.smooths = estimate.smooths;
  Vector& y = fit.partial;
  y.resize(model.data.size);
  // A trend that came first would take the cycles for its own.
  const auto wraps = [&](int term) { return estimate.smooths[term].axes[0].wraps; };
  std::stable_partition(terms.begin(), terms.end(), wraps);
  const bool has_cycles = !terms_where(model, wraps).empty();
  for (const int term : terms) {
    const bool has_level =
        model.terms[term]->bounds_level() && model.shows_level(term) && fit.state.system != nullptr;
    const double level = has_level ? fit.state.system->gain_of_first(estimate) : 0;
    const double* by = model.terms[term]->variables()[0].by;
    for (int row = 0; row < length(y); ++row)
      y[row] = problem.residual[row] + (by == nullptr ? level : level * by[row]);
    add_term(*model.terms[term], estimate.smooths[term], 1, fit.control.threads, y);
    Dispersion dispersion = fit.dispersion;
    if (problem.dispersion > 0) dispersion = {problem.dispersion, 0, 0, true};
    dispersion.spent = spent_beside(model, round.smooths, term);
    TermData response{y.data(), weights, dispersion,
                      model.terms.size() > 1 || fit.objective.loss().tau() > 0,
                      has_cycles && !wraps(term)};
    const OwnProblem own = own_problem(model, estimate, term, problem.residual, response);
    if (!own.y.empty()) {
      response.y = own.y.data();
      response.w = own.w.data();
      // The curves for other levels have spent nothing of these rows.
      response.dispersion.spent *= square(own.share);
    }
    Proposal proposal = propose(term, response);
    round.smooths[term] = std::move(proposal.smooth);
    round.failure = proposal.failure;
    round.failure.term = term;
    if (round.failure) return round;
    after = own.y.empty() ? proposal.rss : after + proposal.rss - own.squares;
    if (term == terms.back()) break;
    problem.residual.swap(y);
    add_term(*model.terms[term], round.smooths[term], -1, fit.control.threads, problem.residual);
  }
  round.promised = after - before;
  const double mean_square =
      std::clamp(after, 0.0, before) / count_used(model.data.w, model.data.size);
  round.variance = fit.dispersion.known > 0 ? fit.dispersion.known
                                            : std::max({mean_square, fit.dispersion.least, 1e-300});
  return round;
}

// `work` gets the working problem, under the prior weights if `plainly`.
template <class Work>
Round on_working_problem(const Backfit& fit, int caution, bool plainly, Work work) {
  WorkingProblem& problem = fit.working;
  if (caution == kAtResponses) {
    Guide ends = guide_from(fit.objective, fit.objective.saturated());
    for (int row = 0; row < length(ends.eta); ++row) ends.eta[row] -= fit.state.at.eta[row];
    problem = {std::move(ends.eta), std::move(ends.weight)};
  } else if (fit.objective.loss().tau() > 0 && !plainly) {
    const double tau = fit.objective.loss().tau();
    const Vector& eta = fit.state.at.eta;
    problem = sign_problem(fit.model.data, eta, tau, densities_at(fit.model.data, eta.data(), tau),
                           false);
  } else {
    fit.objective.working_problem(fit.state.at, kCautions[caution], problem);
  }
  Guide guide = fit.objective.loss().is_quadratic() ? Guide() : guide_from(fit.state.at, problem);
  if (plainly || caution == kLastCaution) {
    const double unit = fit.plain_weight();
    for (int row = 0; row < length(problem.weight); ++row)
      problem.weight[row] = unit * fit.model.data.weight(row);
  }
  Round round = work(problem);
  round.guide = std::move(guide);
  return round;
}

}  // namespace

Indices terms_where(const Model& model, const std::function<bool(int)>& test) {
  Indices terms;
  for (int term = 0; term < length(model.terms); ++term) {
    if (test(term)) terms.push_back(term);
  }
  return terms;
}

Backfit::Backfit(const Model& whole, const Objective& loss, const Dispersion& noise,
                 const Control& settings)
    : model(whole),
      objective(loss),
      dispersion(noise),
      control(settings),
      reweighting(whole, loss, !needs_anchor(whole, loss.loss())),
      state(reweighting.pilot()),
      mutes(loss.loss().is_robust()) {}

Round Backfit::search(const Indices& terms, int caution, int most, bool has_fit) const {
  Control limited = control;
  limited.max_knots = most;
  const bool is_robust = objective.loss().is_robust();
  return on_working_problem(*this, caution, is_robust, [&](WorkingProblem& problem) {
    return sweep(*this, terms, problem, [&](int term, const TermData& response) {
      if (!mutes) return model.terms[term]->search(response, limited);
      const Variable& variable = model.terms[term]->variables()[0];
      Vector y(response.y, response.y + variable.size);
      Vector w(response.w, response.w + variable.size);
      TermData muted = response;
      muted.dispersion.muted =
          mute_outliers({variable.x, response.y, response.w, variable.order, variable.size},
                        problem.residual.data(), has_fit, y.data(), w.data());
      muted.y = y.data();
      muted.w = w.data();
      // The data may need the muted rows to bear the knots that were asked for.
      Proposal proposal = model.terms[term]->search(muted, limited);
      return proposal.failure ? model.terms[term]->search(response, limited) : proposal;
    });
  });
}

Round Backfit::search(const Indices& terms, WorkingProblem& problem) const {
  return sweep(*this, terms, problem, [&](int term, const TermData& response) {
    return model.terms[term]->search(response, control);
  });
}

Round Backfit::move(const Indices& terms, int caution, int steps) const {
  Control limited = control;
  limited.max_iter = steps;
  return on_working_problem(*this, caution, false, [&](WorkingProblem& problem) {
    return sweep(*this, terms, problem, [&](int term, const TermData& response) {
      return model.terms[term]->move(state.estimate.smooths[term], response, limited);
    });
  });
}

double Backfit::plain_weight() const {
  const double tau = objective.loss().tau();
  return tau > 0 ? densities_at(model.data, state.at.eta.data(), tau, false).mean : 1;
}

bool Backfit::swings_more(const State& found) const {
  const double overshoot = overshoot_of(model, objective.loss(), found);
  return overshoot > 0 && overshoot > overshoot_of(model, objective.loss(), state);
}

}  // namespace knotwise
