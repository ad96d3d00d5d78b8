#include "solve/smoothing.h"

#include <algorithm>

#include "linalg/held_system.h"

namespace knotwise {
namespace {

// A fit with no more degrees of freedom than this beyond the null space may pass for the limit.
constexpr double kMostExcessDf = 0.01;
constexpr double kDecade = 10;

// Factors data + lambda * roughness, and returns its smallest pivot ratio: 0 if it fails.
double factor_sum(const Skyline& data, const Skyline& roughness, double lambda, Skyline& factors) {
  factors = data;
  factors.add(roughness, lambda);
  return factors.factor(0) < 0 ? factors.smallest_pivot_ratio() : 0;
}

}  // namespace

Skyline penalty_matrix(const Penalty& penalty, const Solution& solution) {
  const int order = solution.order;
  Skyline matrix;
  matrix.reset_band(solution.n_spans() + order - 1, order - 1);
  for (int span = 0; penalty.has_exact_part() && span < solution.n_spans(); ++span) {
    if (!solution.is_own(span)) continue;
    double form[kMaxOrder * kMaxOrder] = {};
    add_exact_penalty(penalty, order, solution.to(span) - solution.from(span), form);
    const double* basis = solution.basis(span);
    for (int i = 0; i < order; ++i) {
      const Polynomial applied = combine(order, form, basis + i * order);
      for (int j = 0; j <= i; ++j) {
        matrix.at(span + i, span + j) += dot(applied.data(), basis + j * order, order);
      }
    }
  }
  solution.fold.apply(matrix);
  // A cycle without knots is a constant, whose roughness is only the rounding of these sums.
  if (matrix.size() == 1) return matrix.zeroed();
  for (const PenaltyTerm& term : discrete_terms(penalty, solution.tau, order - 1)) {
    SparseRow row;
    add_functional(term.functional, solution, 1, row);
    matrix.add_outer(row.index(), row.value(), row.size(), term.weight);
  }
  return matrix;
}

Skyline assemble_apart(Problem problem, const Vector& tau, Solution& data) {
  Penalty unit = problem.penalty;
  unit.lambda = 1;
  problem.penalty.lambda = 0;
  Solver(problem).assemble(tau, nullptr, data);
  return penalty_matrix(unit, data);
}

double effective_df(Solver& solver, const Solution& solution) {
  Problem unpenalised = solver.problem();
  if (unpenalised.penalty.lambda == 0) return solution.factors.size() - length(solution.active);
  unpenalised.penalty.lambda = 0;
  const Vector& tau = solution.wraps() ? solution.cycle : solution.tau;
  Solution data;
  Solver(unpenalised).assemble(tau, nullptr, data);
  Solution penalised;
  solver.assemble(tau, &solution, penalised);
  const Constraints& rows = solver.constraints(solution, solution.turn);
  HeldSystem held;
  // Holding rows can lose a pivot only to rounding. The free fit's figure is then a safe bound.
  const bool determined = held.factor(penalised.factors, rows, solution.active, 0) < 0;
  const Skyline inverse = determined ? held.inverse_band() : solution.factors.inverse_band();
  return inverse.trace_of_product(data.factors);
}

double balancing_lambda(const Skyline& data, const Skyline& roughness) {
  Vector ratios;
  for (int i = 0; i < roughness.size(); ++i) {
    const double ratio = data.at(i, i) / roughness.at(i, i);
    if (ratio > 0 && ratio < kInfinity) ratios.push_back(ratio);
  }
  if (ratios.empty()) return 1;
  std::sort(ratios.begin(), ratios.end());
  return ratios[ratios.size() / 2];
}

double workable_lambda(const Skyline& data, const Skyline& roughness, double lambda) {
  const double balance = balancing_lambda(data, roughness);
  Skyline factors;
  const auto pivot_at = [&](double at) { return factor_sum(data, roughness, at, factors); };
  const auto df_at = [&](double at) {
    return pivot_at(at) > 0 ? factors.inverse_band().trace_of_product(data) : kInfinity;
  };
  double milder = std::min(lambda, kVastPenalty * balance);
  const double pivot = milder < lambda ? 0 : pivot_at(lambda);
  while (milder > balance && pivot_at(milder) < kSoundPivot) milder /= kDecade;
  if (milder <= balance || milder == lambda) return lambda;
  // Near the limit, the excess is inversely proportional to lambda.
  const double excess = (df_at(milder / kDecade) - df_at(milder)) / (kDecade - 1);
  return excess < kMostExcessDf && excess * pivot < kDecade * kEpsilon ? milder : lambda;
}

}  // namespace knotwise
