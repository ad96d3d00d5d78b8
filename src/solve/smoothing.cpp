#include "solve/smoothing.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// The fits on one set of knots for any lambda, from normal equations that are assembled once.
class LambdaPath {
 public:
  LambdaPath(Problem problem, const Vector& tau) : observations_(problem.sample->observations()) {
    Penalty unit = problem.penalty;
    unit.lambda = 1;
    problem.penalty.lambda = 0;
    Solver(problem).assemble(tau, nullptr, data_);
    roughness_ = penalty_matrix(unit, data_);
  }

  // A lambda at which data and penalty weigh about the same on a typical coefficient.
  double balance() const {
    Vector ratios;
    for (int i = 0; i < roughness_.size(); ++i) {
      const double ratio = data_.factors.at(i, i) / roughness_.at(i, i);
      if (ratio > 0 && ratio < kInfinity) ratios.push_back(ratio);
    }
    if (ratios.empty()) return 1;
    std::sort(ratios.begin(), ratios.end());
    return ratios[ratios.size() / 2];
  }

  double score(double lambda, const LambdaRule& rule) {
    factors_ = data_.factors;
    factors_.add(roughness_, lambda);
    if (factors_.factor(1e-10) >= 0) return kInfinity;
    coef_ = data_.rhs;
    factors_.solve(coef_.data());
    const double objective = data_.constant - dot(data_.rhs.data(), coef_.data(), length(coef_));
    const double rss =
        std::max(objective - lambda * roughness_.quadratic_form(coef_), 1e-14 * data_.constant);
    const double df = rule.df_inflation * factors_.inverse_band().trace_of_product(data_.factors);
    if (rule.dispersion > 0) return rss + 2 * df * rule.dispersion;
    return observations_ - df > 1e-3 ? rss / square(observations_ - df) : kInfinity;
  }

 private:
  int observations_;
  Solution data_;
  Skyline roughness_;
  Skyline factors_;
  Vector coef_;
};

}  // namespace

Skyline penalty_matrix(const Penalty& penalty, const Solution& solution) {
  const int order = solution.order;
  Skyline matrix;
  matrix.reset_band(solution.n_spans() + order - 1, order - 1);
  for (int span = 0; penalty.has_exact_part() && span < solution.n_spans(); ++span) {
    if (solution.from(span) == solution.to(span)) continue;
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
  for (const PenaltyTerm& term : discrete_terms(penalty, solution.tau, order - 1)) {
    SparseRow row;
    add_functional(term.functional, solution, 1, row);
    matrix.add_outer(row.index(), row.value(), row.size(), term.weight);
  }
  return matrix;
}

double effective_df(Solver& solver, const Solution& solution) {
  Problem unpenalised = solver.problem();
  if (unpenalised.penalty.lambda == 0) return length(solution.coef) - length(solution.active);
  unpenalised.penalty.lambda = 0;
  Solution data;
  Solver(unpenalised).assemble(solution.tau, nullptr, data);
  double df = solution.factors.inverse_band().trace_of_product(data.factors);
  ActiveSet held;
  held.hold(solution.factors, solver.constraints(solution, solution.turn), solution.active);
  for (int position = 0; position < length(held.active()); ++position) {
    df -= data.factors.quadratic_form(held.lost_direction(position));
  }
  return df;
}

double choose_lambda(const Problem& problem, const Vector& tau, const LambdaRule& rule) {
  LambdaPath path(problem, tau);
  const double balance = path.balance();
  const auto lambda_at = [&](double decades) { return balance * std::pow(10.0, decades); };
  double best = 0;
  double best_score = kInfinity;
  const auto consider = [&](double decades) {
    const double score = path.score(lambda_at(decades), rule);
    if (score < best_score * (1 - 1e-9)) {
      best = decades;
      best_score = score;
    }
  };
  // From hardly any penalty to one that leaves only its null space, then ever finer around the
  // best.
  const int top = 4 + static_cast<int>(2 * problem.penalty.order * std::log10(length(tau)));
  for (int decades = -7; decades <= top; ++decades) consider(decades);
  for (int halvings = 1; halvings <= rule.halvings; ++halvings) {
    const double around = best;
    consider(around - std::ldexp(1.0, -halvings));
    if (best == around) consider(around + std::ldexp(1.0, -halvings));
  }
  return lambda_at(best);
}

}  // namespace knotwise
