#include "search/task.h"

#include <algorithm>
#include <utility>

#include "search/counted.h"
#include "search/ring.h"
#include "search/steps.h"
#include "select/constants.h"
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

std::optional<ErrorMeter> meter_for(const Observations& rows, const Request& request,
                                    const Task& task) {
  if (task.kind != TaskKind::kTolerance) return {};
  return std::make_optional<ErrorMeter>(rows, request.sample(), task.norm);
}

// All of a report but its fit and its error.
Report choose_knots(const Observations& rows, const Request& request, const Task& task,
                    std::optional<ErrorMeter>& meter) {
  Report report;
  if (task.kind == TaskKind::kAutomatic) {
    Choice choice = place_automatically(rows, request, task.automatic);
    report.placement = std::move(choice.winner.placement);
    report.noise = choice.noise;
    report.score = choice.winner.score;
    return report;
  }
  report.placement = place(request, task, meter);
  report.noise.correlation = task.automatic.noise.correlation.value_or(0);
  return report;
}

// The same for a cycle that is cut at `cut`. Steps are searched as on an open curve.
Report choose_from(double cut, const Observations& rows, const Request& request, Task task) {
  const TurnedRequest turned(rows, request, cut);
  if (task.start) task.start = turned.forth(*task.start);
  task.breaks = turned.forth(task.breaks);
  const Request& own = turned.request();
  std::optional<ErrorMeter> meter = meter_for(turned.rows(), own, task);
  Report report =
      choose_knots(turned.rows(), request.degree() == 0 ? own.opened() : own, task, meter);
  report.placement = turned.back(std::move(report.placement));
  return report;
}

// With a knot at the cut, the steps of a cycle are those of an open curve.
Report steps_from(double cut, const Observations& rows, const Request& request, Task task) {
  Request rest = request;
  rest.fixed.erase(std::remove(rest.fixed.begin(), rest.fixed.end(), cut), rest.fixed.end());
  if (task.start) task.count = length(*task.start);
  task.start.reset();
  if (rest.fixed == request.fixed) {
    task.count = std::max(task.count - 1, 0);
    rest.control.max_knots = std::max(rest.control.max_knots - 1, 0);
  }
  Report report = choose_from(cut, rows, rest, task);
  Vector& tau = report.placement.tau;
  if (task.kind == TaskKind::kCount || count_interior(tau, 0) > length(rest.fixed) ||
      rest.fixed != request.fixed)
    tau.insert(std::upper_bound(tau.begin() + 1, tau.end() - 1, cut), cut);
  if (report.placement.status == Status::kOptimal) report.placement.status = Status::kNoBetterMove;
  return report;
}

// Where a cycle of steps may be cut. All gaps of a few phases give the best steps of a given
// number, of which two or more cannot all lie at the seam. A fixed knot is a step for certain.
Vector sure_cuts(const Request& request, const Task& task) {
  if (!request.fixed.empty()) return {request.fixed[0]};
  const Sites sites = request.sites();
  Vector cuts;
  if (task.kind == TaskKind::kCount && task.count >= 2 && sites.size <= kMostTriedCuts) {
    for (int site = 1; site < sites.size; ++site) cuts.push_back(sites.before(site));
  }
  return cuts;
}

// The knot at which the level changes most, if there is one.
Vector largest_step(const Request& request, const Placement& placement) {
  const Vector knots = interior_knots(placement.tau, 0);
  Problem plain = request.problem;
  plain.shape.clear();
  const Vector levels = fit_on_knots(plain, placement.tau).coef;
  if (knots.empty() || levels.empty() || placement.status == Status::kNoRoom) return {};
  const auto rise = [&](int at) {
    return std::abs(levels[at] - levels[modulo(at - 1, length(levels))]);
  };
  int largest = 0;
  for (int at = 1; at < length(knots); ++at) largest = rise(at) > rise(largest) ? at : largest;
  return {knots[largest]};
}

// The best steps from any of the sure cuts, or else from the largest step of a first search, which
// is cut at `start`.
Report choose_steps(double start, const Observations& rows, const Request& request,
                    const Task& task) {
  Vector cuts = sure_cuts(request, task);
  if (cuts.empty()) {
    Report first = choose_from(start, rows, request, task);
    cuts = largest_step(request, first.placement);
    if (cuts.empty()) return first;
  }
  const auto misfit = [&](const Placement& placement) {
    Solution solution;
    const bool is_found = placement.status != Status::kNoRoom &&
                          Solver(request.problem).solve(placement.tau, nullptr, solution);
    return is_found ? solution.objective : kInfinity;
  };
  const double rounding = kRoundingShare * request.sample().total_squares();
  Report best = steps_from(cuts[0], rows, request, task);
  double least = length(cuts) > 1 ? misfit(best.placement) : 0;
  for (int cut = 1; cut < length(cuts); ++cut) {
    Report found = steps_from(cuts[cut], rows, request, task);
    const double reached = misfit(found.placement);
    if (!(reached < least - rounding)) continue;
    least = reached;
    best = std::move(found);
  }
  return best;
}

// Knots that all but interpolate can pass for determined from one cut and not from another.
void drop_undetermined(const Request& request, Vector& tau) {
  Solver solver(request.problem);
  Solution solution;
  while (!solver.solve(tau, nullptr, solution) && solution.outcome == Outcome::kSingular) {
    const Indices free = free_knots(tau, request.degree(), request.fixed);
    if (free.empty()) return;
    const auto next = std::lower_bound(free.begin(), free.end() - 1, solution.undetermined);
    tau.erase(tau.begin() + *next);
  }
}

// Any such corners meet all the means, but only those at the phases invent nothing between them.
bool has_corner_for_each_phase(const Request& request, const Task& task) {
  return request.degree() == 1 && task.kind == TaskKind::kCount && request.fixed.empty() &&
         !request.control.keeps_apart() && task.count == request.sample().size() &&
         task.count == length(through_all(request));
}

Report choose_on_cycle(const Observations& rows, const Request& request, Task task) {
  const auto far_from = [&](const Vector& tau) {
    return place_between(request, interior_knots(tau, request.degree()));
  };
  const double cut =
      task.start ? far_from(placement_on(request, *task.start).tau) : calm_place(rows, request);
  if (request.degree() == 0) return choose_steps(cut, rows, request, task);
  if (has_corner_for_each_phase(request, task)) {
    task.kind = TaskKind::kGiven;
    task.start = through_all(request);
    std::optional<ErrorMeter> no_meter;
    return choose_knots(rows, request, task, no_meter);
  }
  Report report = choose_from(cut, rows, request, task);
  Placement& placement = report.placement;
  if (task.kind == TaskKind::kTolerance) drop_undetermined(request, placement.tau);
  const bool has_moved = task.kind == TaskKind::kCount || task.kind == TaskKind::kOptimize;
  if (!has_moved || placement.status == Status::kNoRoom || placement.status == Status::kMaxIter)
    return report;
  // A knot that has stopped at the cut may go on from a new one.
  task.kind = TaskKind::kOptimize;
  task.start = placed_knots(request, placement.tau);
  const Placement moved = choose_from(far_from(placement.tau), rows, request, task).placement;
  if (moved.iterations > 0) placement.tau = moved.tau;
  placement.iterations += moved.iterations;
  return report;
}

}  // namespace

Report run_task(const Observations& rows, Request request, const Task& task) {
  std::optional<ErrorMeter> meter = meter_for(rows, request, task);
  const double least = meter ? meter->least() : 0;
  Report report;
  if (least > task.tolerance) {
    report.placement = placement_on(request, {});
    report.placement.status = Status::kOutOfReach;
    report.error = least;
    return report;
  }
  report = request.problem.wraps && task.kind != TaskKind::kGiven
               ? choose_on_cycle(rows, request, task)
               : choose_knots(rows, request, task, meter);
  Placement& placement = report.placement;
  if (task.gcv) {
    const LambdaRule rule{long_run(report.noise.correlation), task.automatic.dispersion.known};
    placement.lambda = cross_validated_lambda(request.problem, placement.tau, rule);
    // The proof was for the fit without a penalty.
    if (placement.status == Status::kOptimal) placement.status = Status::kNoBetterMove;
  }
  request.problem.penalty.lambda = placement.lambda;
  report.fit = fit_on_knots(request.problem, placement.tau);
  // On a very short span any penalty can drown the data, which bear the knots without one.
  if (task.gcv && report.fit.solution.outcome == Outcome::kSingular) {
    request.problem.penalty.lambda = placement.lambda = 0;
    report.fit = fit_on_knots(request.problem, placement.tau);
  }
  if (meter && report.fit.solution.outcome == Outcome::kSolved) {
    report.error = meter->measure(report.fit.solution);
  }
  return report;
}

}  // namespace knotwise
