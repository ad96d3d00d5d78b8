#include "solve/fit.h"

#include <algorithm>

#include "solve/residuals.h"
#include "solve/smoothing.h"

namespace knotwise {
namespace {

// A share of a degree of freedom that makes no difference.
constexpr double kNegligible = 0.01;
// Half the decades that a number can span.
constexpr int kMostEasings = 150;

Fit solve_and_describe(const Problem& problem, const Vector& tau) {
  Fit fit;
  Solver solver(problem);
  Solution& solution = fit.solution;
  if (!solver.solve(tau, nullptr, solution)) return fit;
  const Vector variables = fit.coef = solution.variables();
  for (double& coef : fit.coef) coef += problem.sample->centre();
  fit.roughness = penalty_value(problem.penalty, solution);
  fit.rss = std::max(solution.objective - fit.roughness, 0.0);
  fit.df = effective_df(solver, solution);
  const Constraints& rows = solver.constraints(solution, solution.turn);
  for (int row = 0; row < rows.size(); ++row) {
    if (rows.is_tight(row, variables)) {
      fit.active.push_back(solver.conditions()[rows.limit(row).condition]);
    }
  }
  return fit;
}

// The solver names every demand that its proof of a conflict used. This drops those it can do
// without.
Indices narrowest_conflict(Problem problem, const Vector& tau) {
  Solution solution;
  for (int demand = length(problem.shape) - 1; demand >= 0; --demand) {
    Problem without = problem;
    without.shape.erase(without.shape.begin() + demand);
    const bool solved = Solver(without).solve(tau, nullptr, solution);
    if (!solved && !solution.conflict.empty()) problem = without;
  }
  Indices sources;
  for (const Demand& demand : problem.shape) sources.push_back(demand.source);
  return sources;
}

}  // namespace

Fit fit_on_knots(Problem problem, const Vector& tau) {
  Fit fit = solve_and_describe(problem, tau);
  if (fit.solution.outcome == Outcome::kInfeasible && !fit.solution.conflict.empty()) {
    fit.solution.conflict = narrowest_conflict(problem, tau);
  }
  double& lambda = problem.penalty.lambda;
  const bool is_singular = fit.solution.outcome == Outcome::kSingular;
  if (lambda == 0 || !(is_singular || fit.solution.factors.smallest_pivot_ratio() < kSoundPivot))
    return fit;
  // A vast lambda drowns the data in rounding, even where the pivots seem to pass.
  Solution data;
  const Skyline roughness = assemble_apart(problem, tau, data);
  if (const double workable = workable_lambda(data.factors, roughness, lambda); workable < lambda) {
    lambda = workable;
    Fit milder = solve_and_describe(problem, tau);
    if (milder.solution.outcome == Outcome::kSolved) return milder;
  }
  if (!is_singular) return fit;
  // On very uneven knots no lambda has sound pivots. A smaller one still gives the same curve, if
  // it leaves nothing but the penalty's null space.
  for (int attempt = 0; attempt < kMostEasings; ++attempt) {
    lambda /= 10;
    Fit milder = solve_and_describe(problem, tau);
    if (milder.solution.outcome == Outcome::kSingular) continue;
    if (milder.solution.outcome != Outcome::kSolved ||
        milder.df < problem.penalty.order + kNegligible)
      return milder;
    break;
  }
  return fit;
}

}  // namespace knotwise
