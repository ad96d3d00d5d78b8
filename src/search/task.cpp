#include "search/task.h"

#include <algorithm>

#include "search/counted.h"
#include "select/lambda.h"

namespace knotwise {
namespace {

Placement as_they_are(const Request& request, const Vector& placed) {
  Vector knots = request.fixed;
  knots.insert(knots.end(), placed.begin(), placed.end());
  std::sort(knots.begin(), knots.end());
  Placement placement;
  placement.tau = clamped_knots(knots, request.lower, request.problem.upper, request.degree());
  placement.lambda = request.problem.penalty.lambda;
  return placement;
}

// Neither stride always ends in the better optimum.
Placement optimize_both_ways(const Request& request, Placement cautious) {
  Placement bold = cautious;
  optimize_placement(request, cautious, 0, Stride::kCautious);
  if (cautious.iterations == 0) return cautious;
  optimize_placement(request, bold, 0, Stride::kBold);
  const bool better = bold.path.objective.back() < cautious.path.objective.back() * (1 - 1e-4);
  return better ? bold : cautious;
}

Placement place(const Request& request, const Task& task, std::optional<ErrorMeter>& meter) {
  const Vector* start = task.start ? &*task.start : nullptr;
  if (task.kind == TaskKind::kAutomatic) return place_automatically(request, task.automatic);
  if (task.kind == TaskKind::kCount) return place_count(request, task.count);
  if (meter) return place_within(request, *meter, task.tolerance, start);
  Placement placement = as_they_are(request, task.start.value_or(Vector()));
  return task.kind == TaskKind::kOptimize ? optimize_both_ways(request, placement) : placement;
}

}  // namespace

Report run_task(const Observations& rows, Request request, const Task& task) {
  Report report;
  std::optional<ErrorMeter> meter;
  if (task.kind == TaskKind::kTolerance) {
    meter.emplace(rows, request.sample(), task.norm);
    report.error = meter->least();
    if (report.error > task.tolerance) {
      report.placement = as_they_are(request, {});
      report.placement.status = Status::kOutOfReach;
      return report;
    }
  }
  Placement& placement = report.placement;
  placement = place(request, task, meter);
  if (task.gcv)
    placement.lambda =
        choose_lambda(request.problem, placement.tau, {1, task.automatic.dispersion});
  request.problem.penalty.lambda = placement.lambda;
  report.fit = fit_on_knots(request.problem, placement.tau);
  if (meter && report.fit.solution.outcome == Outcome::kSolved) {
    report.error = meter->measure(report.fit.solution);
  }
  return report;
}

}  // namespace knotwise
