#include "model/search_rounds.h"

#include <algorithm>
#include <cmath>

#include "model/overshoot.h"
#include "select/constants.h"

namespace knotwise {
namespace {

bool is_automatic(const Model& model, int term) {
  return model.terms[term]->placing() == TaskKind::kAutomatic;
}

// In units of the variance. A degree of freedom is priced in favour of the change, since the search
// has judged it already: this is only to catch what the working problem got wrong.
double change_in_score(const Backfit& fit, const std::vector<Smooth>& smooths, double misfit,
                       double variance, double price) {
  double growth = 0;
  for (int term = 0; term < length(fit.model.terms); ++term) {
    const Smooth& old = fit.state.estimate.smooths[term];
    const Smooth& smooth = smooths[term];
    if (!fit.model.terms[term]->chooses_lambda()) misfit += smooth.roughness - old.roughness;
    growth += smooth.df + smooth.placed() - old.df - old.placed();
  }
  return misfit / variance +
         growth * (growth > 0 ? std::min(price, kLeastDfPrice) : std::max(price, kLeastDfPrice));
}

// The pilot is not what was asked for, so the first knots are kept that admit a fit, that were
// truly searched for and that do not swing; failing that, those that come nearest.
State open_at_pilot(const Backfit& fit, const Indices& terms) {
  State best;
  std::pair<double, bool> least_fault;
  for (int caution = 0; caution <= (fit.objective.loss().is_family() ? kLastCaution : 0);
       ++caution) {
    State found = fit_first_round(fit, terms, caution);
    const bool is_stuck = std::any_of(terms.begin(), terms.end(), [&](int term) {
      const Status status = found.estimate.smooths[term].status;
      return status == Status::kNoFitAtStart ||
             (status == Status::kNothingToMove && is_automatic(fit.model, term));
    });
    const std::pair fault{
        found.failure ? kInfinity : overshoot_of(fit.model, fit.objective.loss(), found), is_stuck};
    if (caution > 0 && !(fault < least_fault)) continue;
    least_fault = fault;
    best = std::move(found);
    if (fault.first == 0 && !is_stuck) break;
  }
  return best;
}

// Far from the pilot, responses that are all valid means may be the better guide.
void open(Backfit& fit, const Indices& terms) {
  State best = open_at_pilot(fit, terms);
  const bool may_follow_responses = fit.objective.loss().is_family() &&
                                    !fit.objective.edges().has_tethers() &&
                                    !fit.objective.edges().has_barriers();
  State other =
      may_follow_responses && !best.failure ? fit_first_round(fit, terms, kAtResponses) : State();
  fit.state = std::move(best);
  if (other.system == nullptr || other.failure || fit.swings_more(other)) return;
  const double rows = count_used(fit.model.data.w, fit.model.data.size);
  const double variance = fit.dispersion.known > 0
                              ? fit.dispersion.known
                              : std::max(std::min(other.at.deviance, fit.state.at.deviance) / rows,
                                         fit.dispersion.least + 1e-300);
  const double price = Score(fit.control, rows).knot_cost(0) / 2;
  if (change_in_score(fit, other.estimate.smooths, other.at.total() - fit.state.at.total(),
                      variance, price) < -price)
    fit.state = std::move(other);
}

// On given knots only lambda is chosen, and it is followed until it suits its own working problem.
void follow_lambdas(Backfit& fit, const Indices& terms) {
  for (int rounds = 1; rounds < kMostTermRounds; ++rounds) {
    const Round round = fit.search(terms, 0, fit.control.max_knots, true);
    if (round.failure) return;
    State found = fit.reweighting.fit(round.smooths, &round.guide, Precision::kRough);
    if (found.failure) return;
    const bool has_settled = std::all_of(terms.begin(), terms.end(), [&](int term) {
      return std::abs(found.estimate.smooths[term].df - fit.state.estimate.smooths[term].df) <
             kSettledDf;
    });
    fit.state = std::move(found);
    if (has_settled) return;
  }
  for (const int term : terms) fit.state.estimate.smooths[term].status = Status::kMaxRounds;
}

// Why the rounds ended, unless they settled.
Status search_again(Backfit& fit, const Indices& terms) {
  const Data& data = fit.model.data;
  // A degree of freedom costs half a knot.
  const double price = Score(fit.control, count_used(data.w, data.size)).knot_cost(0) / 2;
  Vector earlier;  // the deviances of the fits before the present one
  for (int rounds = 1, caution = 0; rounds < kMostTermRounds; ++rounds) {
    const Round round = fit.search(terms, caution, fit.control.max_knots, true);
    const auto change_for = [&](double misfit, const std::vector<Smooth>& smooths) {
      return change_in_score(fit, smooths, misfit, round.variance, price);
    };
    const bool is_robust = fit.objective.loss().is_robust();
    if (!round.failure && !is_robust && change_for(round.promised, round.smooths) > -kLeastPromise)
      return Status::kNoBetterMove;
    State found = round.failure
                      ? State()
                      : fit.reweighting.fit(round.smooths, &round.guide, Precision::kRough);
    const bool is_sound = !round.failure && !found.failure &&
                          found.convergence != Convergence::kSolverFailed &&
                          !fit.swings_more(found);
    const double misfit = is_sound ? found.at.total() - fit.state.at.total() : kInfinity;
    const double change = is_sound ? change_for(misfit, found.estimate.smooths) : kInfinity;
    const double broken_by = (misfit - round.promised) / round.variance;
    // Huber's loss charges for the outliers that the search has ignored, so it judges only when the
    // rounds have come full circle.
    const bool has_circled =
        is_sound && is_robust && std::any_of(earlier.begin(), earlier.end(), [&](double total) {
          return std::abs(found.at.total() - total) < price * round.variance;
        });
    if (has_circled && change >= 0) return Status::kNoBetterMove;
    if (change < 0 || (is_sound && is_robust)) {
      earlier.push_back(fit.state.at.total());
      fit.state = std::move(found);
      if (has_circled || std::abs(change) < price) return Status::kNoBetterMove;
    } else if (std::min(change, broken_by) < kBrokenPromise) {
      return Status::kNoBetterMove;
    } else if (!fit.can_retry(caution++)) {
      return Status::kNoTrueGain;
    }
  }
  return Status::kMaxRounds;
}

}  // namespace

// Knots that each term can bear alone may be too many together, so automatic ones are halved until
// they admit a fit.
State fit_first_round(const Backfit& fit, const Indices& terms, int caution, Round* proposed) {
  const Model& model = fit.model;
  for (int most = fit.control.max_knots;;) {
    Round round = fit.search(terms, caution, most, false);
    int largest = 0;
    for (int term = 0; term < length(model.terms); ++term) {
      Smooth& smooth = round.smooths[term];
      if (!model.terms[term]->needs_search() && !model.terms[term]->is_random())
        smooth = model.terms[term]->start();
      if (smooth.status == Status::kMaxKnots && most < fit.control.max_knots)
        smooth.status = Status::kNoRoom;
      if (is_automatic(model, term))
        largest = std::max(largest, count_interior(smooth.axes[0].tau, smooth.axes[0].degree));
    }
    State found;
    found.estimate.smooths = round.smooths;
    found.failure = round.failure;
    if (!round.failure) found = fit.reweighting.fit(round.smooths, &round.guide, Precision::kRough);
    const bool has_too_many = found.failure.kind == Failure::Kind::kCollinear ||
                              found.failure.kind == Failure::Kind::kUndetermined ||
                              found.convergence == Convergence::kSolverFailed;
    if (proposed != nullptr) *proposed = std::move(round);
    if (!has_too_many || std::min(largest, most) == 0) return found;
    most = std::min(largest, most) / 2;
  }
}

void search_in_rounds(Backfit& fit, const Indices& terms) {
  open(fit, terms);
  if (fit.state.failure) return;
  const auto chooses_only_lambda = [&](int term) {
    return fit.model.terms[term]->placing() == TaskKind::kGiven &&
           fit.model.terms[term]->chooses_lambda();
  };
  if (std::all_of(terms.begin(), terms.end(), chooses_only_lambda))
    return follow_lambdas(fit, terms);
  const Status status = search_again(fit, terms);
  for (const int term : terms) {
    Status& own = fit.state.estimate.smooths[term].status;
    if (own == Status::kNoBetterMove) own = status;
  }
}

}  // namespace knotwise
