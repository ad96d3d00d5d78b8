#include "model/reweighting.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "model/quantile_solve.h"

namespace knotwise {
namespace {

constexpr int kMostSteps = 300;
// After so many steps, a row beyond Huber's limit gets this share of its weight in a further one.
constexpr int kSlowSteps = 60;
constexpr double kStraightShare = 1e-4;
// Far from the optimum, a step for a mean near zero can be too long by any factor.
constexpr int kMostStepHalvings = 100;
constexpr int kMostGuidedHalvings = 4;
constexpr int kMostStretches = 6;
// A step that gains less than the first share of its promise is too long, and one that gains more
// than the second is too short, as for a mean on its way to the edge.
constexpr double kPoorShare = 0.5;
constexpr double kRichShare = 1.2;
// Steps that promise less than these shares of the objective end a pilot, a rough fit and a
// full one.
constexpr double kPilotShare = 1e-3;
constexpr double kRoughShare = 1e-6;
constexpr double kFinalShare = 1e-15;
// A step that promises less than this share may be lost in the rounding of the objective.
constexpr double kUnresolved = 1e-11;
// The rounding of a penalty excuses gains of up to this share of the constant's deviance.
constexpr double kMostBlur = 1e-9;
// Gains below this share of what the edges cost only move means that are at an edge already.
constexpr double kEdgeGainShare = 1e-3;
// Steps that only stop short are put down to a penalty if it outweighs the data by this much.
constexpr double kHalfTheDigits = 1e8;
// A robust scale has settled when it changes by the first share. Below the second share of the
// linear predictor it may be rounding.
constexpr double kSameScale = 1e-4;
constexpr double kExactScale = 1e-7;
// A barrier is lowered by this factor at a time, to this share of the deviance of a row.
constexpr double kBarrierFall = 10;
constexpr double kLeastBarrier = 1e-9;

double sum_of(const Vector& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

// Least squares goes on from its scores alone, and the memory of the rest is better used again.
void keep_scores_alone(Standing& at) {
  at.eta = Vector();
  at.weight = Vector();
}

}  // namespace

double State::objective() const {
  double total = at.total();
  for (const Smooth& smooth : estimate.smooths) total += smooth.roughness;
  return total;
}

Guide guide_from(const Standing& at, WorkingProblem problem) {
  Guide guide{std::move(problem.residual), std::move(problem.weight), at.scale};
  for (int row = 0; row < length(at.eta); ++row) guide.eta[row] += at.eta[row];
  return guide;
}

Guide guide_from(const Objective& objective, const Standing& at) {
  WorkingProblem problem;
  objective.working_problem(at, 0, problem);
  return guide_from(at, std::move(problem));
}

Reweighting::Reweighting(const Model& model, const Objective& objective, bool from_constant,
                         const std::vector<Smooth>* like)
    : model_(model),
      objective_(objective),
      pilot_(constant()),
      constant_deviance_(pilot_.at.deviance) {
  for (int term = 0; like != nullptr && term < length(*like); ++term) {
    std::vector<Axis>& axes = pilot_.estimate.smooths[term].axes;
    for (int side = 0; side < length(axes); ++side)
      axes[side].lambda = (*like)[term].axes[side].lambda;
  }
  if (objective.edges().has_barriers()) inside_ = pilot_;
  if (from_constant) return;
  if (objective.loss().is_quadratic()) keep_scores_alone(pilot_.at);
  const Precision precision = objective.loss().is_convex() ? Precision::kPilot : Precision::kRough;
  State polynomial = fit(pilot_.estimate.smooths, nullptr, precision);
  if (polynomial.failure.kind == Failure::Kind::kCollinear) pilot_.failure = check_lines();
  if (!polynomial.failure) pilot_ = std::move(polynomial);
}

// Terms whose straight lines repeat each other cannot be told apart on any knots.
Failure Reweighting::check_lines() const {
  std::vector<Smooth> lines = pilot_.estimate.smooths;
  for (Smooth& smooth : lines) {
    if (smooth.is_penalised()) return {};  // a penalty on the slope would tell them apart
    for (Axis& axis : smooth.axes) axis = axis.bare(std::min(axis.degree, 1));
  }
  return JointSystem(model_, lines, objective_.threads()).identify(1, nullptr);
}

// Where the link bounds the linear predictor, the offsets may need the level higher or lower.
State Reweighting::constant() const {
  const Data& data = model_.data;
  State state;
  for (const auto& term : model_.terms) {
    Smooth& smooth = state.estimate.smooths.emplace_back(term->start());
    if (term->is_random()) continue;
    for (Axis& axis : smooth.axes) axis = axis.bare(axis.degree);
    smooth.shaped = false;
  }
  Vector shifts = {0};
  if (data.offset != nullptr) {
    const auto [least, greatest] = std::minmax_element(data.offset, data.offset + data.size);
    shifts = {std::accumulate(data.offset, data.offset + data.size, 0.0) / data.size, *least,
              *greatest};
  }
  for (const double shift : shifts) {
    const double level = objective_.edges().level() - shift;
    state.estimate.linear.assign(model_.linear.size(), 0.0);
    if (!model_.is_lone_term()) state.estimate.linear[0] = level;
    for (Smooth& smooth : state.estimate.smooths)
      smooth.coef.assign(smooth.size(), model_.is_lone_term() ? level : 0);
    state.at.eta.resize(data.size);
    for (int row = 0; row < data.size; ++row) state.at.eta[row] = level + data.offset_at(row);
    objective_.measure(state.at);
    if (state.at.deviance < kInfinity) break;
  }
  if (objective_.edges().has_barriers()) {
    const double typical = state.at.deviance < kInfinity ? state.at.deviance / data.size : 0;
    state.at.barrier = std::max(typical, objective_.edges().least_barrier());
    objective_.measure(state.at);
  }
  return state;
}

void Reweighting::evaluate(State& state) const {
  const Design& design = state.system->design();
  design.multiply(design.gather(state.estimate.smooths, state.estimate.linear), state.at.eta);
  const Data& data = model_.data;
  for (int row = 0; data.offset != nullptr && row < data.size; ++row)
    state.at.eta[row] += data.offset[row];
  objective_.measure(state.at);
}

// A size of the linear predictor to which tolerances can refer; never zero.
double Reweighting::scale_of(const Standing& at) const {
  const double total = at.total_weight;
  const double misfit = at.deviance < kInfinity && total > 0 ? at.deviance / total : 0;
  const double spread = objective_.loss().tau() > 0 ? misfit : std::sqrt(misfit);
  const double scale = std::max(std::abs(objective_.edges().level()), std::min(spread, 1e100));
  return scale > 0 ? scale : 1;
}

State Reweighting::fit(std::vector<Smooth> smooths, const Guide* guide, Precision precision,
                       bool keep_scale) const {
  const bool is_quadratic = objective_.loss().is_quadratic();
  const State& base = objective_.edges().has_barriers() ? inside_ : pilot_;
  Guide own;
  const bool may_leap = guide == nullptr && !objective_.loss().is_convex();
  if (guide == nullptr && !is_quadratic) {
    own = guide_from(objective_, objective_.saturated());
    guide = &own;
  }
  State state;
  state.estimate.smooths = std::move(smooths);
  start(base, is_quadratic ? nullptr : guide, state);
  if (state.failure) return state;
  if (objective_.loss().has_scale())
    state.absorbed = absorbed_rows(model_, *state.system, state.estimate, objective_.threads());
  // Where there may be several minima, the responses themselves may point to a lower one.
  State rival = may_leap ? leap(*guide, state) : State();
  if (rival.at.deviance < kInfinity) descend(precision, keep_scale, rival);
  // One step has solved least squares, unless it lost digits or the fit is nearly exact.
  if (is_quadratic && state.system->is_well_conditioned() && !is_lost(state) &&
      state.at.deviance > 1e-8 * base.at.deviance) {
    state.convergence = Convergence::kConverged;
  } else {
    descend(precision, keep_scale, state);
  }
  state.system->measure_roughness(state.estimate);
  if (rival.objective() < state.objective() * (1 - kRoughShare)) state = std::move(rival);
  state.system->describe(state.estimate, scale_of(state.at));
  if (is_quadratic) keep_scores_alone(state.at);
  return state;
}

// Puts `base` on the state's knots and takes the first step. Least squares has no guide.
void Reweighting::start(const State& base, const Guide* guide, State& state) const {
  const Data& data = model_.data;
  Estimate& estimate = state.estimate;
  for (int term = 0; term < length(estimate.smooths); ++term)
    copy_polynomial(base.estimate.smooths[term], estimate.smooths[term]);
  estimate.linear = base.estimate.linear;
  state.system = std::make_shared<JointSystem>(model_, estimate.smooths, objective_.threads());
  JointSystem& system = *state.system;
  state.failure =
      guide == nullptr
          ? system.identify(1, base.at.score.data())
          : system.identify(sum_of(guide->weight) / sum_of_weights(data.w, data.size), nullptr);
  if (state.failure) return;

  bool has_moved = false;
  for (const int column : system.aliased()) {
    has_moved = has_moved || estimate.linear[column] != 0;
    estimate.linear[column] = 0;
  }
  if (guide != nullptr) {
    state.at = base.at;
    state.at.scale = guide->scale;
    if (has_moved || objective_.loss().is_robust()) evaluate(state);
    return enter(*guide, state);
  }
  if (has_moved) {
    evaluate(state);
    system.assemble(data.w, state.at.score.data());
  }
  Step step;
  state.failure = system.solve(estimate, scale_of(base.at), step);
  if (!state.failure) jump(step, state);
}

Failure Reweighting::aim(const Guide& guide, const State& from, Step& step) const {
  Vector score(guide.eta.size());
  for (int row = 0; row < length(score); ++row)
    score[row] = guide.weight[row] * (guide.eta[row] - from.at.eta[row]);
  from.system->assemble(guide.weight.data(), score.data());
  return from.system->solve(from.estimate, scale_of(from.at), step);
}

void Reweighting::jump(const Step& step, State& state) const {
  state.system->take(step, 1, state.estimate);
  evaluate(state);
  state.system->measure_roughness(state.estimate);
}

// Goes as near to the guide's end as the family allows, uphill or not.
State Reweighting::leap(const Guide& guide, const State& from) const {
  State start = from;
  start.system = std::make_shared<JointSystem>(*from.system);
  Step step;
  if (aim(guide, start, step)) return {};
  for (int halvings = 0; halvings <= kMostGuidedHalvings; ++halvings) {
    State found = start;
    jump(step, found);
    if (found.at.deviance < kInfinity) return found;
    for (double& change : step.change) change /= 2;
  }
  return {};
}

// Leaves a valid point that meets the shapes.
void Reweighting::enter(const Guide& guide, State& state) const {
  Step step;
  Failure failure = aim(guide, state, step);
  if (!failure && step.starts_feasible && state.at.deviance < kInfinity) {
    advance(step, kMostGuidedHalvings, state);
    return;
  }
  // The start is no way in. Try the guide's end, and the points nearest to the start and to the
  // constant that meet the shapes; prior weights make those the best conditioned problems.
  std::vector<State> entries;
  if (!failure) jump(step, entries.emplace_back(state));
  const Data& data = model_.data;
  const double unit = sum_of(guide.weight) / sum_of_weights(data.w, data.size);
  Vector weight(data.size);
  for (int row = 0; row < data.size; ++row) weight[row] = unit * data.weight(row);
  for (const Vector& eta : {state.at.eta, constant().at.eta}) {
    failure = aim({eta, weight, 0}, state, step);
    if (!failure) jump(step, entries.emplace_back(state));
  }
  if (entries.empty()) {
    state.failure = failure;
    return;
  }
  state = std::move(*std::min_element(
      entries.begin(), entries.end(),
      [](const State& a, const State& b) { return a.objective() < b.objective(); }));
  if (state.at.deviance == kInfinity) state.failure.kind = Failure::Kind::kInvalid;
}

// Goes as much of the way as lowers the objective, and returns by how much; -1 if none of it does.
double Reweighting::advance(const Step& step, int most_halvings, State& state) const {
  state.system->design().multiply(step.change, direction_);
  const auto gain_at = [&](double share, Standing& trial) {
    trial.scale = state.at.scale;
    trial.barrier = state.at.barrier;
    const Way way{state.at.eta, direction_, share};
    objective_.measure(trial, &way);
    return state.at.total() - trial.total() - share * (step.rise + share * step.bend);
  };
  Standing& trial = trial_;
  double share = 1;
  double gain = gain_at(share, trial);
  // Where the objective cannot tell, the step that the gradient asks for is the better guess.
  const double rounding = kUnresolved * state.at.total();
  if (gain < 0 && gain > -1e-2 * rounding && std::abs(step.promised) < rounding) gain = 0;
  for (int halvings = 0; !(gain >= 0); ++halvings) {
    if (halvings == most_halvings || share * step.promised < 1e-4 * rounding) return -1;
    share /= halvings < kMostGuidedHalvings ? 2 : 8;
    gain = gain_at(share, trial);
  }
  // The parabola through what the whole step promised and what it gave shows a better length.
  const bool is_whole = share == 1 && step.promised > rounding;
  const double ratio = gain / step.promised;
  const double stretch =
      ratio < kPoorShare ? 1 / (2 - ratio) : (ratio > kRichShare && !step.is_constrained ? 2 : 1);
  Standing further;
  for (int tries = 0; is_whole && stretch != 1 && tries < (stretch > 1 ? kMostStretches : 1);
       ++tries) {
    const double more = gain_at(stretch * share, further);
    if (!(more > gain)) break;
    gain = more;
    share *= stretch;
    std::swap(trial, further);
  }
  state.system->take(step, share, state.estimate);
  std::swap(state.at, trial);
  return gain;
}

// Beyond Huber's limit the loss is straight, and the weights there are far too cautious. Where such
// rows alone fix a coefficient, the steps creep. This takes one with nearly the true curvature.
void Reweighting::hasten(State& state) const {
  Vector weight = state.at.weight;
  for (int row = 0; row < length(weight); ++row)
    weight[row] *= weight[row] < model_.data.weight(row) ? kStraightShare : 1;
  state.system->assemble(weight.data(), state.at.score.data());
  Step step;
  if (state.system->solve(state.estimate, scale_of(state.at), step)) return;
  if (step.promised > state.system->blur_of(step, state.estimate))
    advance(step, kMostStepHalvings, state);
}

// Whether a robust scale has settled. A fit through every row leaves it only rounding to follow.
bool Reweighting::rescale(ScaleSteps& steps, State& state) const {
  const Data& data = model_.data;
  const double before = state.at.scale;
  const double aim = objective_.loss().scale_of(data, state.at.eta, state.absorbed);
  if (aim == before) return true;
  const bool is_exact = before > 0 && aim < kExactScale * scale_of(state.at) &&
                        std::ceil(state.absorbed) >= count_used(data.w, data.size) - 1;
  if (is_exact) return true;
  state.at.scale = steps.next(before, aim);
  objective_.measure(state.at);
  return std::abs(aim - before) <= kSameScale * before;
}

// Lowers the barrier once the steps have found their way at its present strength. False if it is
// as low as it goes.
bool Reweighting::lower_barrier(double promised, State& state) const {
  const double least = std::max(objective_.edges().least_barrier(),
                                kLeastBarrier * state.at.deviance / model_.data.size);
  if (state.at.barrier <= 2 * least) return false;
  if (promised <= state.at.barrier) {
    state.at.barrier = std::max(state.at.barrier / kBarrierFall, least);
    objective_.measure(state.at);
  }
  return true;
}

// Without a shape, only rounding can leave least squares or a quantile far above the constant.
bool Reweighting::is_lost(const State& state) const {
  const Loss& loss = objective_.loss();
  if (!(loss.is_quadratic() || loss.tau() > 0) || state.system->is_constrained()) return false;
  const double squares = kEpsilon * state.at.eta_squares;
  const double rounding = loss.tau() > 0 ? std::sqrt(squares * state.at.total_weight) : squares;
  return state.at.deviance > 2 * constant_deviance_ + rounding;
}

// Steps that chase the rounding of a stiff penalty would wander off without end. A vast one is no
// such excuse, since it has shortened the step, and is to be eased.
bool Reweighting::is_blur(const Step& step, const State& state) const {
  return !objective_.loss().is_quadratic() && step.promised <= kMostBlur * constant_deviance_ &&
         step.promised <= state.system->blur_of(step, state.estimate) &&
         !state.system->can_ease(kHalfTheDigits);
}

// A penalty that the first weights could bear may drown those of a later step.
void Reweighting::descend(Precision precision, bool keep_scale, State& state) const {
  do {
    take_steps(precision, keep_scale, state);
    if (is_lost(state)) state.convergence = Convergence::kSolverFailed;
  } while (state.convergence != Convergence::kConverged &&
           state.system->ease(state.convergence == Convergence::kSolverFailed ? kLeastVast
                                                                              : kHalfTheDigits));
}

void Reweighting::take_steps(Precision precision, bool keep_scale, State& state) const {
  if (objective_.loss().tau() > 0)
    return solve_quantile(model_.data, objective_, precision, scale_of(state.at), state);
  const auto stop = [&](Convergence why) { state.convergence = why; };
  const double share = precision == Precision::kFull
                           ? kFinalShare
                           : (precision == Precision::kRough ? kRoughShare : kPilotShare);
  JointSystem& system = *state.system;
  ScaleSteps scale_steps;
  for (int steps = 0; steps < kMostSteps; ++steps) {
    const bool is_steady = keep_scale || rescale(scale_steps, state);
    if (steps >= kSlowSteps && is_steady && objective_.loss().has_scale()) hasten(state);
    system.assemble(state.at.weight.data(), state.at.score.data());
    Step step;
    if (system.solve(state.estimate, scale_of(state.at), step))
      return stop(Convergence::kSolverFailed);
    system.measure_roughness(state.estimate);
    const double objective = state.objective();
    // Even an exact fit has the rounding of its linear predictors in the deviance.
    const double rounding = square(8 * kEpsilon) * state.at.eta_squares;
    const double negligible = rounding + kEdgeGainShare * state.at.edge_cost + share * objective;
    const bool is_blurred = step.promised > negligible && is_blur(step, state);
    const double gain =
        step.promised > rounding && !is_blurred ? advance(step, kMostStepHalvings, state) : -1;
    if (lower_barrier(gain > 0 ? step.promised : 0, state)) continue;
    if (gain < 0) {
      // A family's deviance cancels to a share of epsilon, and not of its square.
      const bool is_near = step.promised <= negligible + 1e-7 * objective + rounding / kEpsilon;
      return stop(is_near || is_blurred ? Convergence::kConverged : Convergence::kNoDescent);
    }
    const bool is_unresolved = step.promised < kUnresolved * objective &&
                               (gain == 0 || steps > kMostSteps / 2) && steps > 0 &&
                               !objective_.loss().is_robust();
    if (is_steady && (step.promised <= negligible || is_unresolved))
      return stop(Convergence::kConverged);
  }
  stop(Convergence::kMaxSteps);
}

void Reweighting::converge(State& state) const {
  if (objective_.loss().is_quadratic()) return;
  descend(Precision::kFull, false, state);
  state.system->measure_roughness(state.estimate);
  state.system->describe(state.estimate, scale_of(state.at));
}

}  // namespace knotwise
