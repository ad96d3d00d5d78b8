#include "select/lambda.h"

#include <algorithm>
#include <cmath>

#include "solve/smoothing.h"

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
