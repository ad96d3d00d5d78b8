#include "solve/linearization.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace knotwise {

void Linearizer::build(const Solver& solver, const Solution& solution, const Indices& free,
                       KnotColumn kind, Jacobian jacobian, StepSystem& system) {
  if (!solution.wraps()) return build_open(solver, solution, free, kind, jacobian, system);
  const int degree = solution.order - 1;
  const Cycle cycle(solution.cycle, degree);
  const Indices images = cycle.images(free);
  build_open(solver, solution, images, kind, Jacobian::kKaufman, system);
  const Fold fold = columns_.fold(cycle, images, degree);
  fold.apply(system.matrix);
  fold.apply(system.rhs);
  fold.apply(system.constraints);
  system.knot_variables = cycle.own_of(images, system.knot_variables);
  for (int& variable : system.knot_variables) variable = fold(variable);
}

void Linearizer::build_open(const Solver& solver, const Solution& solution, const Indices& free,
                            KnotColumn kind, Jacobian jacobian, StepSystem& system) {
  const Problem& problem = solver.problem();
  const int degree = problem.degree();
  columns_.build(solution.tau, degree, solution.coef, free, kind);
  linearize_discrete_penalty(problem.penalty, solution);
  // The second term is that of an unconstrained optimum, so active constraints call for Kaufman's.
  const bool second_term = jacobian == Jacobian::kGolubPereyra && solution.active.empty();
  shape_envelope(solution, second_term, system);

  with_order(solution.order, [&](auto k) { add_spans<k()>(solver, solution, system); });
  const Surroundings& outside = solver.surroundings();
  if (outside.left != nullptr) add_block(outside.left, 0, degree, solution, system);
  if (outside.right != nullptr)
    add_block(outside.right, solution.n_spans(), degree, solution, system);
  for (const auto& [row, value, weight] : penalty_rows_) {
    system.matrix.add_outer(row.index(), row.value(), row.size(), weight);
    for (int i = 0; i < row.size(); ++i)
      system.rhs[row.index()[i]] -= weight * value * row.value()[i];
  }
  add_moving_ends(problem.penalty, solution, free, system);
  if (second_term) add_golub_pereyra(solution, free, system);
  linearize_shape(problem, solution, system);
  outside.for_each_held(degree, solution.n_spans(), [&](int index, double /*value*/) {
    hold_variable(columns_.coef_variables()[index], 0, problem.sample->spread(),
                  system.constraints);
  });
}

void Linearizer::shape_envelope(const Solution& solution, bool couple_knots, StepSystem& system) {
  first_.resize(columns_.size());
  std::iota(first_.begin(), first_.end(), 0);
  const auto reach = [&](int variable, int back_to) {
    first_[variable] = std::min(first_[variable], back_to);
  };
  const Indices& coef = columns_.coef_variables();
  for (int span = 0; span < solution.n_spans(); ++span) {
    const int knots = columns_.count(span);
    const int lowest = knots > 0 ? std::min(coef[span], columns_.variable(span, 0)) : coef[span];
    for (int i = 0; i < solution.order; ++i) reach(coef[span + i], lowest);
    for (int i = 0; i < knots; ++i) reach(columns_.variable(span, i), lowest);
  }
  for (const PenaltyRow& term : penalty_rows_) {
    const int* index = term.row.index();
    const int lowest = *std::min_element(index, index + term.row.size());
    for (int i = 0; i < term.row.size(); ++i) reach(index[i], lowest);
  }
  const Indices& knots = columns_.knot_variables();
  for (int i = 1; i < length(knots); ++i) {
    // On a cycle the next may be an image, a whole band away. Neighbours have one coefficient
    // between.
    if (solution.wraps() && knots[i] - knots[i - 1] > 2) continue;
    reach(knots[i], knots[couple_knots ? 0 : i - 1]);
  }
  system.matrix.reset(first_);
  system.rhs.assign(first_.size(), 0.0);
  system.knot_variables = knots;
}

void Linearizer::add_block(const double* block, int first, int count, const Solution& solution,
                           StepSystem& system) const {
  const int order = solution.order;
  const int* variable = &columns_.coef_variables()[first];
  for (int i = 0; i < count; ++i) {
    const double* entries = block + i * order;
    double* row = system.matrix.row(variable[i]);
    for (int j = 0; j <= i; ++j) row[variable[j]] += entries[j];
    system.rhs[variable[i]] +=
        block[order * order + i] - dot(entries, &solution.coef[first], count);
  }
}

template <int Order>
void Linearizer::add_spans(const Solver& solver, const Solution& solution,
                           StepSystem& system) const {
  const auto inner = [](const double* a, const double* b) {
    double sum = 0;
    KNOTWISE_UNROLL
    for (int i = 0; i < Order; ++i) sum += a[i] * b[i];
    return sum;
  };
  for (int span = 0; span < solution.n_spans(); ++span) {
    add_block(solution.block(span), span, Order, solution, system);
    if (columns_.count(span) == 0) continue;
    const double* moments = solution.moments(span);
    const double* basis = solution.basis(span);
    double form[Order * Order];
    span_form<Order>(moments, solution.is_own(span) ? solver.problem().penalty : Penalty(),
                     solution.to(span) - solution.from(span), form);
    for (int a = 0; a < columns_.count(span); ++a) {
      const double* column = columns_.polynomial(span, a);
      const int variable = columns_.variable(span, a);
      double applied[Order];
      KNOTWISE_UNROLL
      for (int i = 0; i < Order; ++i) applied[i] = inner(form + i * Order, column);
      double downhill = inner(column, moments + response_moments_at(Order));
      KNOTWISE_UNROLL
      for (int i = 0; i < Order; ++i) {
        const double entry = inner(applied, basis + i * Order);
        system.matrix.at(variable, columns_.coef_variables()[span + i]) += entry;
        downhill -= entry * solution.coef[span + i];
      }
      system.rhs[variable] += downhill;
      double* row = system.matrix.row(variable);
      for (int b = 0; b <= a; ++b) {
        row[columns_.variable(span, b)] += inner(applied, columns_.polynomial(span, b));
      }
    }
  }
}

// A penalty on the highest derivative has an integrand that jumps at the knots, so moving a knot
// also trades the one side's value for the other's.
void Linearizer::add_moving_ends(const Penalty& penalty, const Solution& solution,
                                 const Indices& free, StepSystem& system) const {
  const int degree = solution.order - 1;
  if (!penalty.has_exact_part() || penalty.order != degree) return;
  const auto integrand = [&](int span) {
    const Polynomial weights = weights_of(derivative_at(span, degree, 0), solution.tau, degree);
    return penalty.lambda * square(weights[degree] * solution.piece(span)[degree]);
  };
  for (const int knot : free) {
    const int variable = columns_.variable_of_knot(knot);
    if (solution.tau[knot] < solution.ends[0] || solution.tau[knot] >= solution.ends[1]) continue;
    int left = knot - degree - 1;
    while (solution.from(left) == solution.to(left)) --left;
    if (variable >= 0) system.rhs[variable] += (integrand(knot - degree) - integrand(left)) / 2;
  }
}

// Adds W' G^(-1) W, where column j of W is the derivative of the basis with respect to knot j,
// applied to the residual. Each B-spline's derivative is a multiple of the knot's compact column,
// up to splines that the residual is orthogonal to.
void Linearizer::add_golub_pereyra(const Solution& solution, const Indices& free,
                                   StepSystem& system) const {
  const int degree = solution.order - 1;
  const Indices& variable = columns_.knot_variables();
  std::vector<CompactColumn> pulls;
  for (int j = 0; j < length(free); ++j) {
    CompactColumn pull = compact_column(solution.tau, degree, free[j]);
    const double multiple = pull.multiple(&solution.coef[free[j]], degree);
    for (double& weight : pull.weight)
      weight *= multiple == 0 ? 0 : system.rhs[variable[j]] / multiple;
    pulls.push_back(pull);
    Vector solved(solution.coef.size(), 0.0);
    std::copy_n(pull.weight.begin(), degree + 2, solved.begin() + free[j] - degree - 1);
    solution.factors.solve(solved.data());
    for (int l = 0; l <= j; ++l) {
      system.matrix.at(variable[j], variable[l]) += pulls[l].multiple(&solved[free[l]], degree);
    }
  }
}

// Adds the gradient of a functional, times `sign`, to `row` and returns its value times `sign`.
double Linearizer::add_functional(const Functional& functional, const Solution& solution,
                                  double sign, SparseRow& row) const {
  const int order = solution.order;
  const int span = functional.span;
  const Polynomial weights = weights_of(functional, solution.tau, order - 1);
  const auto apply = [&](const Polynomial& by, const double* to) {
    return sign * dot(by.data(), to, order);
  };
  for (int i = 0; i < order; ++i) {
    row.add(columns_.coef_variables()[span + i], apply(weights, solution.basis(span) + i * order));
  }
  for (int i = 0; i < columns_.count(span); ++i) {
    row.add(columns_.variable(span, i), apply(weights, columns_.polynomial(span, i)));
  }
  const Polynomial piece = solution.piece(span);
  for (int moving = 0; moving < order - 1 - functional.deriv; ++moving) {
    const int variable = columns_.variable_of_knot(functional.knot[moving]);
    if (variable < 0) continue;
    row.add(variable, apply(weights_of(functional, solution.tau, order - 1, moving), piece.data()));
  }
  return apply(weights, piece.data());
}

void Linearizer::linearize_discrete_penalty(const Penalty& penalty, const Solution& solution) {
  penalty_rows_.clear();
  for (const PenaltyTerm& term : discrete_terms(penalty, solution.tau, solution.order - 1)) {
    PenaltyRow& linear = penalty_rows_.emplace_back();
    linear.weight = term.weight;
    linear.value = add_functional(term.functional, solution, 1, linear.row);
    // The root of the weight moves with the two knots at the ends of the support.
    const double stretch =
        linear.value / (2 * (solution.tau[term.last_knot] - solution.tau[term.first_knot]));
    const int first = columns_.variable_of_knot(term.first_knot);
    const int last = columns_.variable_of_knot(term.last_knot);
    if (first >= 0) linear.row.add(first, -stretch);
    if (last >= 0) linear.row.add(last, stretch);
  }
}

void Linearizer::linearize_shape(const Problem& problem, const Solution& solution,
                                 StepSystem& system) {
  system.constraints.clear();
  system.active = solution.active;
  list_conditions(problem.shape, solution.tau, problem.degree(), problem.sample->centre(),
                  solution.turn, conditions_);
  for (int index = 0; index < length(conditions_); ++index) {
    const Condition& condition = conditions_[index];
    SparseRow row;
    double value = add_functional(condition.functional, solution, 1, row);
    double norm = 0;  // the coefficients come first in the row
    for (int i = 0; i < solution.order; ++i) norm += std::abs(row.value()[i]);
    if (condition.is_jump) value += add_functional(condition.subtracted, solution, -1, row);
    add_rows(conditions_, index, row, value, norm * problem.sample->spread(), system.constraints);
  }
}

}  // namespace knotwise
