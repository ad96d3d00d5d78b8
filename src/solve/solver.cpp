#include "solve/solver.h"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "solve/residuals.h"

namespace knotwise {
namespace {

template <int Order>
void fill_block(const double* moments, const double* basis, const Penalty& penalty, double width,
                double* block) {
  double form[Order * Order];
  span_form<Order>(moments, penalty, width, form);
  double local[Order * Order];  // a copy that the stores below cannot alias
  std::copy_n(basis, Order * Order, local);
  KNOTWISE_UNROLL
  for (int i = 0; i < Order; ++i) {
    double applied[Order] = {};
    double response = 0;
    KNOTWISE_UNROLL
    for (int a = 0; a < Order; ++a) {
      response += local[i * Order + a] * moments[response_moments_at(Order) + a];
      KNOTWISE_UNROLL
      for (int b = 0; b < Order; ++b) applied[b] += local[i * Order + a] * form[a * Order + b];
    }
    block[Order * Order + i] = response;
    KNOTWISE_UNROLL
    for (int j = 0; j <= i; ++j) {
      double entry = 0;
      KNOTWISE_UNROLL
      for (int b = 0; b < Order; ++b) entry += applied[b] * local[j * Order + b];
      block[i * Order + j] = block[j * Order + i] = entry;
    }
  }
  block[Order * Order + Order] = moments[square_sum_at(Order)];
}

// Adds the leading `Count` coefficients of a block, from coefficient `first` on.
template <int Order, int Count>
void add_block(const double* block, int first, Solution& solution) {
  KNOTWISE_UNROLL
  for (int i = 0; i < Count; ++i) {
    double* row = solution.factors.row(first + i) + first;
    KNOTWISE_UNROLL
    for (int j = 0; j <= i; ++j) row[j] += block[i * Order + j];
    solution.rhs[first + i] += block[Order * Order + i];
  }
  solution.constant += block[Order * Order + Order];
}

}  // namespace

void add_functional(const Functional& functional, const Solution& solution, double sign,
                    SparseRow& row) {
  const int order = solution.order;
  const Polynomial weights = weights_of(functional, solution.tau, order - 1);
  const double* basis = solution.basis(functional.span);
  for (int i = 0; i < order; ++i, basis += order) {
    row.add(solution.fold(functional.span + i), sign * dot(weights.data(), basis, order));
  }
}

template <int Order>
void Solver::describe_spans(const Solution* similar, Solution& solution) const {
  constexpr int kDegree = Order - 1;
  constexpr int kMoments = moment_count(Order);
  constexpr std::size_t kStride = kMoments + Order * Order + block_size(Order);
  const Sample& sample = *problem_.sample;
  const Vector& tau = solution.tau;
  const int spans = count_spans(tau, kDegree);
  const int old_spans = similar == nullptr ? 0 : similar->n_spans();
  const auto sites_below = [&](double knot, int from, int to) {
    if (knot >= problem_.upper) return sample.size();
    return from + count_below(sample.x() + from, to - from, knot);
  };
  solution.first_site.resize(spans + 1);
  solution.spans.resize(spans * kStride);
  solution.first_site[0] = sites_below(tau[kDegree], 0, sample.size());
  const int last_site = sites_below(tau[spans + kDegree], solution.first_site[0], sample.size());

  for (int span = 0, old = 0; span < spans; ++span) {
    const double* t = &tau[span + kDegree];
    double* moments = &solution.spans[span * kStride];
    const int first = solution.first_site[span];
    if (t[1] == t[0] || t[1] <= solution.ends[0] || t[0] > solution.ends[1]) {
      solution.first_site[span + 1] = first;
      std::fill_n(moments, kStride, 0.0);
      continue;
    }
    while (old < old_spans && similar->tau[old + Order] <= t[0]) ++old;
    const double* old_t = old < old_spans ? &similar->tau[old + kDegree] : nullptr;
    if (old_t != nullptr && old_t[0] == t[0] && old_t[1] == t[1]) {
      solution.first_site[span + 1] = similar->first_site[old + 1];
      bool same_basis = true;
      KNOTWISE_UNROLL
      for (int i = 1; i < kDegree; ++i)
        same_basis &= t[-i] == old_t[-i] && t[1 + i] == old_t[1 + i];
      if (same_basis) {
        std::memcpy(moments, &similar->spans[old * kStride], kStride * sizeof(double));
        continue;
      }
      std::memcpy(moments, &similar->spans[old * kStride], kMoments * sizeof(double));
    } else {
      solution.first_site[span + 1] = sites_below(t[1], first, last_site);
      sample.moments(first, solution.first_site[span + 1], Frame(t[0], t[1]), moments);
    }
    double* basis = moments + kMoments;
    centred_basis<Order>(t, basis);
    const bool is_waived = !solution.is_own(span) || (problem_.penalty.waived[0] <= t[0] &&
                                                      t[1] <= problem_.penalty.waived[1]);
    fill_block<Order>(moments, basis, is_waived ? Penalty() : problem_.penalty, t[1] - t[0],
                      basis + Order * Order);
  }
}

template <int Order>
void Solver::sum_blocks(Solution& solution) {
  const int spans = solution.n_spans();
  const int size = spans + Order - 1;
  solution.factors.reset_band(size, Order - 1);
  solution.rhs.assign(size, 0.0);
  solution.constant = problem_.sample->scatter();
  pivot_floor_.assign(size, 0.0);
  for (int span = 0; span < spans; ++span) {
    const double* moments = solution.moments(span);
    const double* basis = moments + moment_count(Order);
    add_block<Order, Order>(basis + Order * Order, span, solution);
    // Rounding in a block is relative to the B-spline's size on the span, wherever its points lie.
    KNOTWISE_UNROLL
    for (int i = 0; i < Order; ++i) pivot_floor_[span + i] += moments[0] * square(basis[i * Order]);
  }
  if (surroundings_.left != nullptr) add_block<Order, Order - 1>(surroundings_.left, 0, solution);
  if (surroundings_.right != nullptr) {
    add_block<Order, Order - 1>(surroundings_.right, spans, solution);
  }
}

void Solver::assemble(const Vector& tau, const Solution* similar, Solution& solution) {
  solution.order = problem_.order();
  if (problem_.wraps) {
    const Cycle cycle(tau, problem_.degree());
    solution.cycle = tau;
    solution.ends = {tau.front(), tau.back()};
    solution.fold = cycle.fold();
    solution.tau = cycle.unrolled();
  } else {
    if (solution.wraps()) {
      const int order = solution.order;
      solution = Solution();
      solution.order = order;
    }
    solution.tau = tau;
  }
  with_order(solution.order, [&](auto k) {
    describe_spans<k()>(similar, solution);
    sum_blocks<k()>(solution);
  });
  solution.fold.apply(solution.factors);
  solution.fold.apply(solution.rhs);
  solution.fold.apply(pivot_floor_);
  for (const PenaltyTerm& term : discrete_terms(problem_.penalty, tau, problem_.degree())) {
    SparseRow row;
    add_functional(term.functional, solution, 1, row);
    solution.factors.add_outer(row.index(), row.value(), row.size(), term.weight);
  }
}

// Pins can fix what the data leave open, as for natural ends. The squares by which a curve misses
// them may join its objective, since the solution misses none.
void Solver::lean_on_equalities(Solution& solution) {
  const Constraints& rows = constraints(solution, -1);
  int equalities = 0;
  for (int row = 0; row < rows.size(); ++row) {
    const Constraints::Limit& limit = rows.limit(row);
    if (!limit.equality || limit.condition < 0 || conditions_[limit.condition].is_jump) continue;
    const double size = dot(rows.value(row), rows.value(row), rows.count(row));
    if (!(size > 0)) continue;
    const double weight = problem_.sample->total_weight() / problem_.sample->size() / size;
    matrix_.add_outer(rows.index(row), rows.value(row), rows.count(row), weight);
    rows.add_to(row, weight * limit.bound, solution.rhs);
    solution.constant += weight * square(limit.bound);
    ++equalities;
  }
  const bool has_penalty = problem_.penalty.lambda > 0;
  if (equalities == 0 || (!has_penalty && matrix_.size() > problem_.sample->size() + equalities))
    return;
  solution.factors = matrix_;
  solution.undetermined = solution.factors.factor(problem_.pivot_tolerance, pivot_floor_.data());
}

bool Solver::solve(const Vector& tau, const Solution* similar, Solution& solution) {
  assemble(tau, similar, solution);
  solution.objective = kInfinity;
  solution.active.clear();
  solution.turn = -1;
  if (!problem_.shape.empty()) matrix_ = solution.factors;
  solution.undetermined = solution.factors.factor(problem_.pivot_tolerance, pivot_floor_.data());
  // Rounding can hide a missing pivot in a long chain of barely determined ones.
  const int size = solution.factors.size();
  if (problem_.penalty.lambda == 0 && size > problem_.sample->size() && solution.undetermined < 0) {
    solution.undetermined = size / 2;
  }
  if (solution.undetermined >= 0 && problem_.leans_on_pins && !problem_.shape.empty())
    lean_on_equalities(solution);
  if (solution.undetermined >= 0) {
    // That of a cycle is named by its knot, as the others are.
    if (problem_.wraps)
      solution.undetermined =
          std::min(solution.undetermined + solution.order, count_coef(tau, problem_.degree()) - 1);
    solution.outcome = Outcome::kSingular;
    return false;
  }
  solution.outcome = Outcome::kSolved;
  solution.coef = solution.rhs;
  solution.factors.solve(solution.coef.data());
  solution.objective = std::max(
      solution.constant - dot(solution.rhs.data(), solution.coef.data(), length(solution.coef)),
      0.0);
  if (!problem_.shape.empty()) constrain(similar, solution);
  if (solution.outcome != Outcome::kSolved) return false;
  solution.fold.spread(solution.coef);
  if (problem_.precise) refine(problem_, solution);
  return true;
}

const Constraints& Solver::constraints(const Solution& solution, int turn) {
  const Sample& sample = *problem_.sample;
  list_conditions(problem_.shape, solution.tau, problem_.degree(), sample.centre(), turn,
                  conditions_);
  constraints_.clear();
  for (int index = 0; index < length(conditions_); ++index) {
    const Condition& condition = conditions_[index];
    SparseRow row;
    add_functional(condition.functional, solution, 1, row);
    if (condition.is_jump) add_functional(condition.subtracted, solution, -1, row);
    double norm = 0;
    for (int i = 0; i < row.size(); ++i) norm += std::abs(row.value()[i]);
    add_rows(conditions_, index, row, 0, norm * sample.spread(), constraints_);
  }
  surroundings_.for_each_held(problem_.degree(), solution.n_spans(), [&](int index, double value) {
    hold_variable(index, value, sample.spread(), constraints_);
  });
  return constraints_;
}

// Keeps the result if it is the best so far, and says so.
bool Solver::try_turn(int turn, const Indices& guess, Solution& solution) {
  trial_coef_ = free_coef_;
  if (!program_.solve(matrix_, solution.factors, constraints(solution, turn), guess, trial_coef_)) {
    solution.conflict.clear();
    for (const int index : program_.conflict()) {
      if (index >= 0) solution.conflict.push_back(conditions_[index].source);
    }
    return false;
  }
  const double objective = free_objective_ + program_.excess();
  if (!(objective < solution.objective * (1 - 1e-12))) return false;
  solution.outcome = Outcome::kSolved;
  solution.objective = objective;
  solution.coef = trial_coef_;
  solution.active = program_.active();
  solution.turn = turn;
  return true;
}

void Solver::constrain(const Solution* similar, Solution& solution) {
  free_coef_ = solution.coef;
  free_objective_ = solution.objective;
  solution.outcome = Outcome::kInfeasible;
  solution.objective = kInfinity;
  const Indices none;
  const Indices& guess = similar == nullptr ? none : similar->active;
  const Demand* turning = turning_demand(problem_.shape);
  if (turning == nullptr) {
    try_turn(-1, guess, solution);
    return;
  }
  // The turn is discrete. Scan its places, or those near the similar solution's, then climb.
  const int first = turning->deriv;
  const int last = std::max(length(free_coef_), first);
  const bool hinted = similar != nullptr && similar->turn >= 0;
  const int from = hinted ? std::clamp(similar->turn - 1, first, last) : first;
  const int to = hinted ? std::clamp(similar->turn + 1, first, last) : last;
  const int stride = (to - from) / 100 + 1;
  // Without a hint, the active rows of each place are the guess for the next.
  Indices nearby = guess;
  for (int turn = from; turn <= to; turn += stride) {
    try_turn(turn, nearby, solution);
    if (!hinted) nearby = program_.active();
  }
  if (!hinted) nearby = solution.active;
  const int best = solution.turn;
  for (const int heading : {-1, 1}) {
    if (best < 0 || (stride == 1 && best + heading >= from && best + heading <= to)) continue;
    int turn = best + heading;
    while (turn >= first && turn <= last && try_turn(turn, nearby, solution)) turn += heading;
  }
}

}  // namespace knotwise
