#include "solve/residuals.h"

#include <algorithm>

namespace knotwise {
namespace {

// Calls visit(span, site, u, residual) for each site.
template <class Visit>
void for_each_residual(const Sample& sample, const Solution& solution, Visit visit) {
  with_order(solution.order, [&](auto k) {
    const double* x = sample.x();
    const double* y = sample.y();
    const double centre = sample.centre();
    for (int span = 0; span < solution.n_spans(); ++span) {
      const int last = solution.first_site[span + 1];
      if (solution.first_site[span] == last) continue;
      const Frame frame(solution.from(span), solution.to(span));
      const Polynomial piece = combine(k(), solution.basis(span), &solution.coef[span]);
      for (int site = solution.first_site[span]; site < last; ++site) {
        const double u = frame(x[site]);
        visit(span, site, u, y[site] - centre - horner<k()>(piece.data(), u));
      }
    }
  });
}

// Returns the penalty, and takes half its gradient off `downhill` if that is given.
double penalty_and_pull(const Penalty& penalty, const Solution& solution, Vector* downhill) {
  const int order = solution.order;
  double total = 0;
  const auto apply = [&](int span, const Polynomial& piece, const Polynomial& pull) {
    total += dot(piece.data(), pull.data(), order);
    const double* basis = solution.basis(span);
    for (int i = 0; downhill != nullptr && i < order; ++i, basis += order) {
      (*downhill)[span + i] -= dot(basis, pull.data(), order);
    }
  };
  for (int span = 0; penalty.has_exact_part() && span < solution.n_spans(); ++span) {
    if (!solution.is_own(span)) continue;
    double form[kMaxOrder * kMaxOrder] = {};
    add_exact_penalty(penalty, order, solution.to(span) - solution.from(span), form);
    const Polynomial piece = solution.piece(span);
    apply(span, piece, combine(order, form, piece.data()));
  }
  for (const PenaltyTerm& term : discrete_terms(penalty, solution.tau, order - 1)) {
    const Polynomial piece = solution.piece(term.functional.span);
    Polynomial pull = weights_of(term.functional, solution.tau, order - 1);
    const double value = dot(pull.data(), piece.data(), order);
    for (double& entry : pull) entry *= term.weight * value;
    apply(term.functional.span, piece, pull);
  }
  return total;
}

// Returns the objective, and writes half its downhill gradient.
double measure(const Problem& problem, const Solution& solution, Vector& downhill) {
  const Sample& sample = *problem.sample;
  const int order = solution.order;
  std::vector<Polynomial> pulls(solution.n_spans(), Polynomial{});
  double squares = sample.scatter();
  for_each_residual(sample, solution, [&](int span, int site, double u, double residual) {
    double term = sample.weight(site) * residual;
    squares += term * residual;
    for (int power = 0; power < order; ++power, term *= u) pulls[span][power] += term;
  });
  downhill.assign(solution.coef.size(), 0.0);
  for (int span = 0; span < solution.n_spans(); ++span) {
    const double* basis = solution.basis(span);
    for (int i = 0; i < order; ++i, basis += order) {
      downhill[span + i] += dot(basis, pulls[span].data(), order);
    }
  }
  return squares + penalty_and_pull(problem.penalty, solution, &downhill);
}

}  // namespace

void site_residuals(const Sample& sample, const Solution& solution, double* residuals) {
  for_each_residual(sample, solution, [&](int /*span*/, int site, double /*u*/, double residual) {
    residuals[site] = residual;
  });
}

double penalty_value(const Penalty& penalty, const Solution& solution) {
  return penalty_and_pull(penalty, solution, nullptr);
}

void refine(const Problem& problem, Solution& solution) {
  const double conditioning = solution.factors.smallest_pivot_ratio();
  if (conditioning > 1e-5 && solution.objective > 1e-6 * solution.constant) return;
  Vector downhill;
  solution.objective = measure(problem, solution, downhill);
  if (!solution.active.empty()) return;
  for (int pass = conditioning > 1e-5 ? 1 : 4; pass > 0; --pass) {
    const Vector before = solution.coef;
    solution.fold.apply(downhill);
    solution.factors.solve(downhill.data());
    solution.fold.spread(downhill);
    for (int i = 0; i < length(downhill); ++i) solution.coef[i] += downhill[i];
    const double objective = measure(problem, solution, downhill);
    if (!(objective <= solution.objective * (1 + 1e-10))) {
      solution.coef = before;
      return;
    }
    solution.objective = objective;
  }
}

}  // namespace knotwise
