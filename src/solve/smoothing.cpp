#include "solve/smoothing.h"

#include "linalg/held_system.h"

namespace knotwise {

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

}  // namespace knotwise
