#include "search/task.h"

#include <algorithm>
#include <utility>

#include "search/counted.h"
#include "search/steps.h"
#include "select/curve_fits.h"

namespace knotwise {
namespace {

// Neither stride always ends in the better optimum.
Placement optimize_both_ways(const Request& request, Placement cautious) {
  Placement bold = cautious;
  optimize_placement(request, cautious, 0, Stride::kCautious);
  if (cautious.iterations == 0) return cautious;
  optimize_placement(request, bold, 0, Stride::kBold);
  const bool better = bold.path.objective.back() < cautious.path.objective.back() * (1 - 1e-4);
  return better ? bold : cautious;
}

// Whether the default spacing applies. Knots that break a rule of the user's own cannot be kept.
bool may_keep_start(const Control& control) {
  return control.min_gap < 0 && control.min_ratio == 0;
}

// A search first parts or drops the knots that are too close, and may never regain what that costs.
Placement optimize_from(const Request& request, Placement start) {
  Placement moved = optimize_both_ways(request, start);
  Solver solver(request.problem);
  Solution before;
  Solution after;
  if (moved.tau == start.tau || !may_keep_start(request.control) ||
      !solver.solve(start.tau, nullptr, before) ||
      (solver.solve(moved.tau, nullptr, after) && after.objective <= before.objective)) {
    return moved;
  }
  start.status = Status::kNoTrueGain;
  start.path.add(moved.path.knots.back(), before.objective);
  return start;
}

// The same holds here; and a lower sum of squares can come with a larger worst residual.
Placement reduce_from(const Request& request, const Task& task, ErrorMeter& meter,
                      Placement start) {
  Placement found =
      place_within(request, meter, task.tolerance, task.start ? &*task.start : nullptr);
  if (task.start && !may_keep_start(request.control)) return found;
  if (found.status == Status::kToleranceMet && !task.start) return found;
  Solver solver(request.problem);
  Solution solution;
  // All errors within the tolerance are equally good, and then the fewer knots are better.
  const auto rank = [&](const Vector& tau) {
    const double error = solver.solve(tau, nullptr, solution) ? meter.measure(solution) : kInfinity;
    return std::pair(std::max(error, task.tolerance), tau.size());
  };
  const auto reached = rank(found.tau);
  const auto begun = rank(start.tau);
  if (reached <= begun || begun.first == kInfinity) return found;
  start.status = begun.first <= task.tolerance ? Status::kToleranceMet : found.status;
  start.path.add(count_interior(start.tau, request.degree()) - length(request.fixed),
                 solution.objective);
  return start;
}

Placement place(const Request& request, const Task& task, std::optional<ErrorMeter>& meter) {
  if (request.degree() == 0 && task.kind != TaskKind::kGiven) {
    return meter ? steps_within(request, *meter, task.tolerance)
                 : count_steps(request, task.start ? length(*task.start) : task.count);
  }
  if (task.kind == TaskKind::kCount) return place_count(request, task.count);
  Placement start = placement_on(request, task.start.value_or(Vector()));
  if (meter) return reduce_from(request, task, *meter, start);
  return task.kind == TaskKind::kOptimize ? optimize_from(request, start) : start;
}

}  // namespace

Report run_task(const Observations& rows, Request request, const Task& task) {
  Report report;
  std::optional<ErrorMeter> meter;
  if (task.kind == TaskKind::kTolerance) {
    meter.emplace(rows, request.sample(), task.norm);
    report.error = meter->least();
    if (report.error > task.tolerance) {
      report.placement = placement_on(request, {});
      report.placement.status = Status::kOutOfReach;
      return report;
    }
  }
  Placement& placement = report.placement;
  if (task.kind == TaskKind::kAutomatic) {
    Choice choice = place_automatically(rows, request, task.automatic);
    placement = std::move(choice.winner.placement);
    report.noise = choice.noise;
    report.score = choice.winner.score;
  } else {
    placement = place(request, task, meter);
    report.noise.correlation = task.automatic.noise.correlation.value_or(0);
  }
  if (task.gcv) {
    const LambdaRule rule{long_run(report.noise.correlation), task.automatic.dispersion.known};
    placement.lambda = cross_validated_lambda(request.problem, placement.tau, rule);
    // The proof was for the fit without a penalty.
    if (placement.status == Status::kOptimal) placement.status = Status::kNoBetterMove;
  }
  request.problem.penalty.lambda = placement.lambda;
  report.fit = fit_on_knots(request.problem, placement.tau);
  if (meter && report.fit.solution.outcome == Outcome::kSolved) {
    report.error = meter->measure(report.fit.solution);
  }
  return report;
}

}  // namespace knotwise
