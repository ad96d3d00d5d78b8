#include "solve/additive.h"

#include <algorithm>
#include <cmath>

#include "solve/smoothing.h"

namespace knotwise {
namespace {

void append_covariates(const Covariates& covariates, int row, int offset, Indices& index,
                       Vector& value) {
  for (int column = 0; column < covariates.count; ++column) {
    if (covariates.at(row, column) == 0) continue;
    index.push_back(offset + column);
    value.push_back(covariates.at(row, column));
  }
}

}  // namespace

AdditiveSystem::AdditiveSystem(const std::vector<Term>& terms, const Covariates& covariates,
                               double dispersion, int threads) {
  std::vector<StepSystem> systems(terms.size());
  for (int number = 0; number < length(terms); ++number) {
    const Term& term = terms[number];
    demands_before_.push_back(demands_before_.back() + length(term.shape));
    bases_.emplace_back(term.spline, term.free, number == 0 ? 0 : bases_.back().end());
    const Sample sample(term.rows, term.spline.degree, threads);
    Solver solver({&sample, term.spline.tau.back(), term.penalty, term.shape});
    Solution solution;
    solver.assemble(term.spline.tau, nullptr, solution);
    penalties_.push_back(penalty_matrix(term.penalty, solution));
    solution.coef = term.spline.coef;
    for (double& coef : solution.coef) coef -= sample.centre();
    solution.turn = term.turn;
    Linearizer linearizer;
    linearizer.build(solver, solution, term.free, KnotColumn::kExact, Jacobian::kKaufman,
                     systems[number]);
    const Constraints& rows = systems[number].constraints;
    for (int row = 0; row < rows.size(); ++row) {
      Indices index(rows.index(row), rows.index(row) + rows.count(row));
      for (int& variable : index) variable += bases_.back().offset();
      Constraints::Limit limit = rows.limit(row);
      conditions_.emplace_back(number, linearizer.conditions()[limit.condition]);
      limit.condition = length(conditions_) - 1;
      constraints_.add(index.data(), rows.value(row), rows.count(row), 1, limit);
    }
  }
  // Only the first term keeps its band; the rest form a dense border.
  Indices first(bases_.back().end() + covariates.count, 0);
  for (int i = 0; i < systems[0].matrix.size(); ++i) first[i] = systems[0].matrix.first(i);
  factors_.reset(first);
  rhs_.assign(first.size(), 0.0);
  for (int number = 0; number < length(terms); ++number) {
    add_term(terms[number], number, dispersion, systems[number]);
    if (number > 0) add_centring(number, systems[number]);
  }
  if (size() > bases_[0].end()) add_products(terms, covariates);
  matrix_ = factors_;
  undetermined_ = factors_.factor(1e-12);
}

void AdditiveSystem::add_term(const Term& term, int number, double dispersion,
                              const StepSystem& own) {
  const int offset = bases_[number].offset();
  for (int i = 0; i < own.matrix.size(); ++i) {
    rhs_[offset + i] = own.rhs[i];
    for (int j = own.matrix.first(i); j <= i; ++j)
      factors_.at(offset + i, offset + j) = own.matrix.at(i, j);
  }
  const Vector& tau = term.spline.tau;
  for (int i = 0; i < length(term.free); ++i) {
    double& diagonal = factors_.at(offset + own.knot_variables[i], offset + own.knot_variables[i]);
    const double reach = (tau[term.free[i] + 1] - tau[term.free[i] - 1]) / 2;
    diagonal += 1e-6 * diagonal + std::max(dispersion / square(reach), 1e-300);
  }
}

// B-splines sum to one, so sums along the rows of the matrix are the weighted sums of the columns.
// Their square closes the direction that the terms share; as a constraint they fix it exactly.
void AdditiveSystem::add_centring(int number, const StepSystem& own) {
  const TermBasis& basis = bases_[number];
  Indices index;
  Vector sums(own.matrix.size(), 0.0);
  double total = 0;
  for (int i = 0; i < own.matrix.size(); ++i) index.push_back(basis.offset() + i);
  for (const int coef : basis.columns().coef_variables()) {
    for (int i = 0; i < own.matrix.size(); ++i) {
      if (std::min(i, coef) >= own.matrix.first(std::max(i, coef)))
        sums[i] += own.matrix.at(i, coef);
    }
  }
  for (const int coef : basis.columns().coef_variables()) total += sums[coef];
  factors_.add_outer(index.data(), sums.data(), length(index), 1 / total);
  constraints_.add(index.data(), sums.data(), length(index), 1, {0, kInfinity, true, -1});
}

void AdditiveSystem::add_products(const std::vector<Term>& terms, const Covariates& covariates) {
  const Observations& rows = terms[0].rows;
  Indices index;
  Vector value;
  for (int row = 0; row < rows.size; ++row) {
    const double weight = rows.w == nullptr ? 1 : rows.w[row];
    if (weight == 0) continue;
    index.clear();
    value.clear();
    // Adds the products of the entries from `start` on with those before, and with each other if
    // they are covariates.
    const auto couple = [&](int start, bool with_each_other) {
      for (int a = start; a < length(index); ++a) {
        double* entries = factors_.row(index[a]);
        const int last = with_each_other ? a + 1 : start;
        for (int b = 0; b < last; ++b) entries[index[b]] += weight * value[a] * value[b];
      }
    };
    for (int number = 0; number < length(terms); ++number) {
      const int start = length(index);
      bases_[number].append(terms[number].rows.x[row], 0, Extrapolation::kLinear, index, value);
      couple(start, false);
    }
    const int start = length(index);
    append_covariates(covariates, row, bases_.back().end(), index, value);
    couple(start, true);
    for (int a = start; a < length(index); ++a) rhs_[index[a]] += weight * value[a] * rows.y[row];
  }
}

bool AdditiveSystem::solve(Vector& step) {
  step = rhs_;
  factors_.solve(step.data());
  return program_.solve(matrix_, factors_, constraints_, {}, step);
}

double AdditiveSystem::roughness(const Vector& step) const {
  double sum = 0;
  for (int number = 0; number < length(bases_); ++number) {
    // Without its level, which the penalty ignores, a term loses less to rounding.
    Vector coef(step.begin() + bases_[number].offset(), step.begin() + bases_[number].end());
    const double level = coef[0];
    for (double& each : coef) each -= level;
    sum += penalties_[number].quadratic_form(coef);
  }
  return std::max(sum, 0.0);
}

Indices AdditiveSystem::conflict() const {
  Indices sources;
  for (const int index : program_.conflict()) {
    if (index < 0) continue;
    const auto& [term, condition] = conditions_[index];
    sources.push_back(demands_before_[term] + condition.source);
  }
  return sources;
}

std::vector<std::vector<Condition>> AdditiveSystem::active_conditions(const Vector& step) const {
  std::vector<std::vector<Condition>> active(bases_.size());
  for (int row = 0; row < constraints_.size(); ++row) {
    const int index = constraints_.limit(row).condition;
    if (index >= 0 && constraints_.is_tight(row, step)) {
      active[conditions_[index].first].push_back(conditions_[index].second);
    }
  }
  return active;
}

void AdditiveSystem::hold_active(const Vector& step) {
  Indices held;
  for (int row = 0; row < constraints_.size(); ++row) {
    if (constraints_.is_tight(row, step)) held.push_back(row);
  }
  if (held_.factor(matrix_, constraints_, held, 0) >= 0) held_.factor(matrix_, constraints_, {}, 0);
}

void AdditiveSystem::covariance_column(int column, double* result) const {
  std::fill_n(result, size(), 0.0);
  result[column] = 1;
  held_.solve(result);
}

void AdditiveSystem::covariance(double* result) const {
  for (int column = 0; column < size(); ++column, result += size())
    covariance_column(column, result);
}

// The diagonal of the covariance times the information is 1, less what the constraints hold and
// what the penalty shrinks.
Vector AdditiveSystem::term_df() const {
  Vector df;
  Vector column(size());
  for (int number = 0; number < length(bases_); ++number) {
    const Skyline& penalty = penalties_[number];
    const int offset = bases_[number].offset();
    df.push_back(penalty.size());
    for (int i = 0; i < penalty.size(); ++i) {
      if (penalty.at(i, i) == 0) continue;
      covariance_column(offset + i, column.data());
      for (int j = penalty.first(i); j <= i; ++j) {
        df.back() -= (j < i ? 2 : 1) * penalty.at(i, j) * column[offset + j];
      }
    }
  }
  for (const int row : held_.held()) {
    int number = 0;
    while (constraints_.index(row)[0] >= bases_[number].end()) ++number;
    df[number] -= 1;
  }
  return df;
}

void prediction_variances(const std::vector<TermBasis>& bases, const std::vector<const double*>& x,
                          const Covariates& covariates, const double* covariance, int size,
                          int deriv, Extrapolation rule, double* variances) {
  Indices index;
  Vector value;
  for (int row = 0; row < covariates.rows; ++row) {
    index.clear();
    value.clear();
    bool missing = false;
    for (int term = 0; term < length(bases); ++term) {
      if (x[term] == nullptr) continue;
      missing = missing || std::isnan(x[term][row]);
      if (!missing) bases[term].append(x[term][row], deriv, rule, index, value);
    }
    append_covariates(covariates, row, bases.back().end(), index, value);
    double variance = 0;
    for (int a = 0; a < length(index); ++a) {
      const double* column = covariance + static_cast<std::size_t>(index[a]) * size;
      for (int b = 0; b < length(index); ++b) variance += value[a] * value[b] * column[index[b]];
    }
    variances[row] =
        missing ? std::numeric_limits<double>::quiet_NaN() : (variance < 0 ? 0 : variance);
  }
}

}  // namespace knotwise
