#include "model/curve_term.h"

#include <algorithm>
#include <cmath>

#include "select/null_space.h"
#include "solve/smoothing.h"

namespace knotwise {
namespace {

// Two points at the ends of an axis: enough data for what does not depend on them. Their spread
// is `scale`.
struct Ends {
  Ends(const Axis& axis, double scale)
      : x{axis.tau.front(), axis.tau.back()},
        y{-scale, scale},
        sample({x, y, nullptr, nullptr, 2}, axis.degree, 1) {}

  double x[2];
  double y[2];
  Sample sample;
};

StepSystem linearized(const Problem& problem, const Smooth& smooth, const Indices& free,
                      Linearizer& linearizer) {
  Solver solver(problem);
  Solution solution;
  solver.assemble(smooth.axes[0].tau, nullptr, solution);
  solution.coef = smooth.coef;
  solution.fold.spread(solution.coef);
  for (double& coef : solution.coef) coef -= problem.sample->centre();
  solution.turn = smooth.turn;
  StepSystem system;
  linearizer.build(solver, solution, free, KnotColumn::kExact, Jacobian::kKaufman, system);
  return system;
}

Failure failure_of(const Report& report, const Task& task) {
  const Solution& solution = report.fit.solution;
  using Kind = Failure::Kind;
  if (solution.outcome == Outcome::kSingular)
    return {Kind::kUndetermined, 0, 0, solution.undetermined, {}};
  if (solution.outcome == Outcome::kInfeasible) return {Kind::kShape, 0, 0, -1, solution.conflict};
  if (report.fit.coef.empty()) return {Kind::kTolerance, 0, 0, -1, {}};
  if (report.placement.status != Status::kNoRoom) return {};
  return {task.kind == TaskKind::kCount ? Kind::kCount : Kind::kSpacing, 0, 0, -1, {}};
}

}  // namespace

TaskKind CurveTerm::placing() const { return offers_[0].task.kind; }

bool CurveTerm::needs_search() const {
  const CurveOffer& offer = offers_[0];
  return placing() == TaskKind::kAutomatic || placing() == TaskKind::kCount || offer.task.gcv ||
         offers_.size() > 1 || (turning_demand(offer.shape) != nullptr && offer.turn < 0);
}

bool CurveTerm::chooses_lambda() const {
  return offers_[0].task.gcv || offers_[0].task.automatic.may_smooth;
}

bool CurveTerm::bounds_level() const {
  const Shape& shape = offers_[0].shape;
  return std::any_of(shape.begin(), shape.end(),
                     [](const Demand& demand) { return demand.deriv == 0; });
}

Smooth CurveTerm::start() const {
  const CurveOffer& offer = offers_[0];
  Smooth smooth;
  smooth.axes = {axis_on(offer.fixed, offer.task.start.value_or(Vector()), offer.lower, offer.upper,
                         offer.degree, offer.penalty.lambda)};
  smooth.axes[0].wraps = offer.wraps;
  mark_breaks(offer.task.breaks, smooth.axes[0]);
  smooth.turn = offer.turn;
  return smooth;
}

Observations CurveTerm::rows_of(const double* y, const double* w) const {
  const Variable& variable = variables()[0];
  return {variable.x, y, w, variable.order, variable.size};
}

Problem CurveTerm::problem_of(const Smooth& smooth, const Sample& sample) const {
  const CurveOffer& offer = offers_[smooth.offer];
  Problem problem{&sample, offer.upper, offer.penalty, {}};
  problem.penalty.lambda = smooth.axes[0].lambda;
  problem.wraps = offer.wraps;
  return problem;
}

Proposal CurveTerm::run(int offer, const Task& task, const Vector& fixed, double lambda,
                        const TermData& response, const Control& control) const {
  const CurveOffer& asked = offers_[offer];
  const Observations rows = rows_of(response.y, response.w);
  const Sample sample(rows, asked.degree, control.threads);
  Request request{{&sample, asked.upper, asked.penalty, asked.shape}, asked.lower, fixed, control};
  request.problem.penalty.lambda = lambda;
  request.problem.wraps = asked.wraps;
  Report report = run_task(rows, request, task);
  Placement& placement = report.placement;
  Proposal proposal{{}, report.fit.rss, failure_of(report, task), report.score};
  Smooth& smooth = proposal.smooth;
  smooth.axes = {{asked.degree, placement.tau, placement.lambda, {}, asked.wraps}};
  Vector unplaced = fixed;
  unplaced.insert(unplaced.end(), placement.laid.begin(), placement.laid.end());
  std::sort(unplaced.begin(), unplaced.end());
  if (placement.status != Status::kSmoothWins) mark_placed(unplaced, smooth.axes[0]);
  mark_breaks(task.kind == TaskKind::kAutomatic ? placement.breaks : task.breaks, smooth.axes[0]);
  smooth.coef = std::move(report.fit.coef);
  smooth.offer = offer;
  smooth.turn = report.fit.solution.turn;
  smooth.df = report.fit.df;
  smooth.roughness = report.fit.roughness;
  smooth.active = std::move(report.fit.active);
  smooth.status = placement.status;
  smooth.iterations = placement.iterations;
  smooth.path = std::move(placement.path);
  // Steps or lines through all sites are their means, wherever the knots are.
  const bool is_saturated = !smooth.is_penalised() && smooth.size() >= sample.size();
  if (task.kind == TaskKind::kAutomatic && !is_saturated)
    smooth.charge_search(asked.wraps ? 1 : asked.penalty.order);
  smooth.noise = report.noise;
  smooth.error = report.error;
  return proposal;
}

Proposal CurveTerm::search(const TermData& response, const Control& control) const {
  std::vector<Proposal> proposals;
  for (int offer = 0; offer < length(offers_); ++offer) {
    Task task = offers_[offer].task;
    task.automatic.dispersion = response.dispersion;
    task.automatic.has_partners = response.has_partners;
    task.automatic.is_trend = response.has_cycles;
    proposals.push_back(
        run(offer, task, offers_[offer].fixed, offers_[offer].penalty.lambda, response, control));
  }
  return std::move(proposals[offers_.size() == 1 ? 0 : best_offer(proposals, response, control)]);
}

int CurveTerm::best_offer(const std::vector<Proposal>& proposals, const TermData& response,
                          const Control& control) const {
  const Sample sample(rows_of(response.y, response.w), 0, control.threads);
  const Score judge(control, sample.observations(), response.dispersion, sample.total_squares());
  // Of those that miss a tolerance, the nearest is best.
  const auto score = [&](const Proposal& proposal) -> std::pair<double, double> {
    const Smooth& smooth = proposal.smooth;
    if (proposal.failure) return {kInfinity, 0};
    if (placing() == TaskKind::kTolerance)
      return {std::max(smooth.error, offers_[0].task.tolerance), smooth.df + smooth.placed()};
    if (placing() == TaskKind::kAutomatic && !offers_[0].task.gcv) return {proposal.score, 0};
    Evidence evidence;
    evidence.objective = proposal.rss;
    evidence.unpenalised = smooth.df;
    evidence.freedom = {smooth.placed(), smooth.placed()};
    return {judge(evidence), 0};
  };
  const auto best =
      std::min_element(proposals.begin(), proposals.end(),
                       [&](const Proposal& a, const Proposal& b) { return score(a) < score(b); });
  return static_cast<int>(best - proposals.begin());
}

Proposal CurveTerm::move(const Smooth& from, const TermData& response,
                         const Control& control) const {
  Task task;
  task.kind = TaskKind::kOptimize;
  const Axis& axis = from.axes[0];
  Vector fixed;
  task.start.emplace();
  for (int knot = axis.degree + 1; knot < count_coef(axis.tau, axis.degree); ++knot) {
    const bool is_placed = std::binary_search(axis.placed.begin(), axis.placed.end(), knot);
    const bool is_break = is_placed && axis.tau[knot - 1] == axis.tau[knot];
    (is_placed && !is_break ? *task.start : fixed).push_back(axis.tau[knot]);
    if (is_break) task.breaks.push_back(axis.tau[knot]);
  }
  return run(from.offer, task, fixed, axis.lambda, response, control);
}

Skyline CurveTerm::penalty(const Smooth& smooth) const {
  const Ends ends(smooth.axes[0], 1);
  const Problem problem = problem_of(smooth, ends.sample);
  Solution solution;
  Solver(problem).assemble(smooth.axes[0].tau, nullptr, solution);
  return penalty_matrix(problem.penalty, solution);
}

int CurveTerm::unpenalised(const Smooth& smooth) const {
  const Axis& axis = smooth.axes[0];
  return NullSpace(axis.tau, axis.degree, offers_[smooth.offer].penalty.order, axis.wraps).size();
}

Skyline CurveTerm::information(const Smooth& smooth, const double* weights, int threads) const {
  const double* by = variables()[0].by;
  Vector own(by == nullptr ? 0 : variables()[0].size);
  for (int row = 0; row < length(own); ++row) own[row] = weight_of(weights, row) * square(by[row]);
  if (by != nullptr) weights = own.data();
  // The matrix does not depend on the response. Any level of that would cost the coefficients
  // digits.
  const Vector zeros(variables()[0].size, 0.0);
  const Sample sample(rows_of(zeros.data(), weights), smooth.axes[0].degree, threads);
  Linearizer linearizer;
  return linearized(problem_of(smooth, sample), smooth, smooth.axes[0].placed, linearizer).matrix;
}

void CurveTerm::constrain(const Smooth& smooth, bool with_knots, double scale, Constraints& rows,
                          std::vector<Condition>& conditions) const {
  if (offers_[smooth.offer].shape.empty()) return;
  const Ends ends(smooth.axes[0], scale);
  Problem problem = problem_of(smooth, ends.sample);
  problem.shape = offers_[smooth.offer].shape;
  Linearizer linearizer;
  rows = linearized(problem, smooth, with_knots ? smooth.axes[0].placed : Indices(), linearizer)
             .constraints;
  conditions = linearizer.conditions();
}

}  // namespace knotwise
