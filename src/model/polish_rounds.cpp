#include "model/polish_rounds.h"

#include <algorithm>

namespace knotwise {
namespace {

// In units of the variance of the noise, the gains that do not count: for knots that were chosen
// automatically, and for the others.
constexpr double kRoughGain = 0.2;
constexpr double kFineGain = 1e-9;
// The working problem is renewed after so many steps of the knots.
constexpr int kStepsPerRound = 5;
// So many rounds that together gain under this share of the variance are as good as none.
constexpr int kSlowRounds = 10;
constexpr double kSlowGain = 0.01;

// If so, the knots are numbered from another, and all seem to have moved the same way by a span.
bool has_passed_seam(const Axis& from, const Axis& to) {
  double travel = 0;
  for (const int knot : from.placed) travel += to.tau[knot] - from.tau[knot];
  return std::abs(travel) > (from.tau.back() - from.tau.front()) / 2;
}

// The terms with their knots a share of the way to the round's. One whose knots have changed places
// with fixed ones has no way between, and stays. So do steps, whose knots keep to the middles of
// gaps, and a cycle with a knot that has passed its seam.
std::vector<Smooth> part_way(std::vector<Smooth> smooths, const Round& round, double share) {
  for (int term = 0; term < length(smooths); ++term) {
    const Smooth& goal = round.smooths[term];
    for (int side = 0; side < length(goal.axes); ++side) {
      Axis& axis = smooths[term].axes[side];
      if (share == 1) axis = goal.axes[side];
      if (axis.placed != goal.axes[side].placed || axis.degree == 0) continue;
      if (axis.wraps && has_passed_seam(axis, goal.axes[side])) continue;
      for (const int knot : axis.placed)
        axis.tau[knot] += share * (goal.axes[side].tau[knot] - axis.tau[knot]);
    }
    smooths[term].turn = goal.turn;
  }
  return smooths;
}

// Goes to the round's knots or part of the way there, if any of these fits is better.
bool advance(Backfit& fit, const Round& round, Precision precision) {
  for (const double share : {1.0, 0.5, 0.125}) {
    State found = fit.reweighting.fit(part_way(fit.state.estimate.smooths, round, share),
                                      &round.guide, precision, true);
    if (found.failure || !(found.objective() < fit.state.objective()) || fit.swings_more(found))
      continue;
    fit.state = std::move(found);
    return true;
  }
  return false;
}

// Knots that the user hands over may start closer together than the spacing rules allow.
void space_out(Backfit& fit, const Indices& terms) {
  const Round round = fit.move(terms, kLastCaution, 0);
  if (round.failure.kind == Failure::Kind::kSpacing) fit.state.failure = round.failure;
  const auto has_moved = [&](int term) {
    const Smooth& old = fit.state.estimate.smooths[term];
    return old.axes[0].tau != round.smooths[term].axes[0].tau ||
           old.axes.back().tau != round.smooths[term].axes.back().tau;
  };
  if (round.failure || std::none_of(terms.begin(), terms.end(), has_moved)) return;
  fit.state = fit.reweighting.fit(part_way(fit.state.estimate.smooths, round, 1), &round.guide,
                                  Precision::kRough);
}

// Appends the objective after each round.
Status descend(Backfit& fit, const Indices& terms, Precision precision, Vector& objectives) {
  for (int caution = 0; length(objectives) <= fit.control.max_iter;) {
    const Round round = fit.move(terms, caution, kStepsPerRound);
    const bool is_stuck = round.failure || std::all_of(terms.begin(), terms.end(), [&](int term) {
                            return round.smooths[term].status == Status::kNoFitAtStart;
                          });
    double promised = -round.promised;
    for (const int term : terms)
      promised += fit.state.estimate.smooths[term].roughness - round.smooths[term].roughness;
    const double negligible =
        std::max(fit.control.tolerance * objectives.back(),
                 (precision == Precision::kRough ? kRoughGain : kFineGain) * round.variance);
    if (!is_stuck && promised <= negligible) return Status::kSmallGradient;
    if (is_stuck || !advance(fit, round, precision)) {
      if (fit.can_retry(caution++)) continue;
      return is_stuck && objectives.size() == 1 ? Status::kNoFitAtStart : Status::kStalled;
    }
    objectives.push_back(fit.state.objective());
    if (objectives.end()[-2] - objectives.back() <= negligible) return Status::kSmallChange;
    const bool is_slow =
        length(objectives) > kSlowRounds &&
        objectives.end()[-1 - kSlowRounds] - objectives.back() < kSlowGain * round.variance;
    if (is_slow) return Status::kSlowProgress;
  }
  return Status::kMaxIter;
}

}  // namespace

void polish_in_rounds(Backfit& fit, const Indices& terms) {
  const auto placed_by = [&](TaskKind kind) {
    return [&fit, kind](int term) { return fit.model.terms[term]->placing() == kind; };
  };
  if (std::any_of(terms.begin(), terms.end(), placed_by(TaskKind::kOptimize)))
    space_out(fit, terms);
  if (fit.state.failure) return;
  const auto is_automatic = placed_by(TaskKind::kAutomatic);
  const bool is_rough = std::all_of(terms.begin(), terms.end(), is_automatic);
  if (!is_rough) fit.reweighting.converge(fit.state);
  Vector objectives = {fit.state.objective()};
  const Status status =
      descend(fit, terms, is_rough ? Precision::kRough : Precision::kFull, objectives);
  for (const int term : terms) {
    Smooth& smooth = fit.state.estimate.smooths[term];
    smooth.iterations = length(objectives) - 1;
    if (!is_automatic(term))
      smooth.path = {Indices(objectives.size(), smooth.placed()), objectives};
    if (!is_automatic(term) || (status == Status::kMaxIter && smooth.status != Status::kMaxKnots))
      smooth.status = status;
  }
}

}  // namespace knotwise
