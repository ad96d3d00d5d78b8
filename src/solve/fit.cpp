#include "solve/fit.h"

#include <algorithm>

#include "solve/residuals.h"
#include "solve/smoothing.h"

namespace knotwise {
namespace {

Fit solve_and_describe(const Problem& problem, const Vector& tau) {
  Fit fit;
  Solver solver(problem);
  Solution& solution = fit.solution;
  if (!solver.solve(tau, nullptr, solution)) return fit;
  fit.coef = solution.coef;
  for (double& coef : fit.coef) coef += problem.sample->centre();
  fit.roughness = penalty_value(problem.penalty, solution);
  fit.rss = std::max(solution.objective - fit.roughness, 0.0);
  fit.df = effective_df(solver, solution);
  const Constraints& rows = solver.constraints(solution, solution.turn);
  for (int row = 0; row < rows.size(); ++row) {
    if (rows.is_tight(row, solution.coef)) {
      fit.active.push_back(solver.conditions()[rows.limit(row).condition]);
    }
  }
  return fit;
}

}  // namespace

Fit fit_on_knots(Problem problem, const Vector& tau) {
  Fit fit = solve_and_describe(problem, tau);
  if (fit.solution.outcome != Outcome::kSingular || problem.penalty.lambda == 0) return fit;
  // A vast lambda drowns the data in rounding. A smaller one gives the same curve if it already
  // leaves nothing but the penalty's null space.
  for (int attempt = 0; attempt < 150; ++attempt) {
    problem.penalty.lambda /= 10;
    Fit milder = solve_and_describe(problem, tau);
    if (milder.solution.outcome == Outcome::kSingular) continue;
    if (milder.solution.outcome != Outcome::kSolved || milder.df < problem.penalty.order + 0.01)
      return milder;
    break;
  }
  return fit;
}

}  // namespace knotwise
