#include "model/joint_system.h"

#include <algorithm>
#include <cmath>

#include "linalg/held_system.h"
#include "linalg/quadratic_program.h"

namespace knotwise {
namespace {

// About so many roundings go into the pull of a penalty on one coefficient.
constexpr double kBlurTerms = 8;
// A pivot below this share of its diagonal entry means that the rows do not fix a coefficient.
constexpr double kLeastPivot = 1e-12;
// Once they are known to, a step needs only pivots that are clear of rounding.
constexpr double kLeastStepPivot = 1e-14;
// A B-spline whose squares sum to under this share of one row's weight has no data under it.
constexpr double kLeastData = 1e-14;
// A start meets a row if it misses by no more than so many tolerances. Those grow with the level of
// the response, and what a start misses may never be made good.
constexpr double kSlack = 10;

}  // namespace

JointSystem::JointSystem(const Model& model, const std::vector<Smooth>& smooths, int threads)
    : model_(model), smooths_(smooths), design_(model, smooths, false, threads) {
  set_penalties(smooths);
}

void JointSystem::set_penalties(const std::vector<Smooth>& smooths) {
  penalties_.clear();
  for (int term = 0; term < length(smooths); ++term)
    penalties_.push_back(model_.terms[term]->penalty(smooths[term]));
  penalty_ = design_.matrix_of(penalties_);
}

void JointSystem::assemble(const double* weights, const double* score) {
  products_ = penalty_.zeroed();
  scores_.assign(design_.size(), 0.0);
  design_.add_products(weights, score, true, products_, scores_);
  // A bound on the first term's level must not shift from one step to the next.
  const auto bounds_level = [](const auto& term) { return term->bounds_level(); };
  if (means_.empty() || std::none_of(model_.terms.begin(), model_.terms.end(), bounds_level))
    means_ = design_.means(products_);
  is_factored_ = false;
}

void JointSystem::combine() {
  matrix_ = products_;
  matrix_.add(penalty_, 1);
  held_ = design_.spare_levels(design_.means(products_));
  for (const int column : aliased_) held_.push_back(design_.intercept() + column);
  for (const int variable : held_) matrix_.isolate(variable);
}

Failure JointSystem::identify(double unit, const double* score) {
  const Data& data = model_.data;
  assemble(data.w, score);
  prior_ = products_.zeroed();
  prior_.add(products_, unit);
  products_ = prior_;
  unit_ = unit;
  total_weight_ = unit * sum_of_weights(data.w, data.size);
  Failure failure = find_aliased();
  while (failure && ease()) failure = find_aliased();
  is_factored_ = !failure;
  if (score == nullptr && model_.linear.size() > 1) prior_factors_ = factors_;
  return failure;
}

bool JointSystem::ease(double least) {
  if (!ease_penalty(model_, total_weight_, smooths_, least)) return false;
  set_penalties(smooths_);
  is_factored_ = false;
  return true;
}

bool JointSystem::can_ease(double least) const {
  std::vector<Smooth> smooths = smooths_;
  return ease_penalty(model_, total_weight_, smooths, least);
}

Failure JointSystem::find_aliased() {
  aliased_.clear();
  combine();
  if (model_.linear.size() > 1) {
    factors_ = matrix_;
    // Sums over many rows have lost more digits.
    for (const int variable :
         factors_.factor_dropping(std::max(kLeastPivot, kEpsilon * model_.data.size))) {
      if (variable > design_.intercept()) aliased_.push_back(variable - design_.intercept());
    }
    if (!aliased_.empty()) combine();
  }
  Vector floor(design_.size(), 0.0);
  std::fill_n(floor.begin(), design_.intercept(),
              kLeastData / kLeastPivot * total_weight_ / model_.data.size);
  for (const int variable : held_) floor[variable] = 0;
  factors_ = matrix_;
  const int variable = factors_.factor(kLeastPivot, floor.data());
  if (variable < 0) return {};

  // A term that its own rows would determine must repeat the others.
  const int term = std::max(design_.owner(variable), 0);
  Skyline own = penalties_[term];
  const int offset = design_.offset(term);
  for (int i = 0; i < own.size(); ++i) {
    for (int j = own.first(i); j <= i; ++j) own.row(i)[j] += products_.row(offset + i)[offset + j];
  }
  const int coefficient = own.factor(kLeastPivot, floor.data() + offset);
  if (coefficient < 0) return {Failure::Kind::kCollinear, term, -1, -1, {}};
  return {Failure::Kind::kUndetermined,
          term,
          smooths_[term].axes.size() == 1 ? 0 : -1,
          coefficient,
          {}};
}

// Weights that span many orders of magnitude can hide in rounding what the rows do determine. A
// little of the prior weights then shortens the step in just those directions.
bool JointSystem::factor() {
  if (is_factored_) return true;
  double total = 0;
  double prior_total = 0;
  for (int i = 0; i < design_.intercept(); ++i) {
    total += products_.at(i, i);
    prior_total += prior_.at(i, i);
  }
  for (double share = kEpsilon; share < 1e4; share *= 30) {
    combine();
    factors_ = matrix_;
    is_factored_ = factors_.factor(kLeastStepPivot) < 0;
    if (is_factored_) break;
    products_.add(prior_, share * total / prior_total);
  }
  return is_factored_;
}

double JointSystem::ignored_level(int term, const double* coef) const {
  return model_.terms[term]->is_random() ? 0 : coef[penalties_[term].size() / 2];
}

// Without its level, which the penalty ignores, a term loses less to rounding.
Vector JointSystem::pull_of(int term, const Vector& variables) const {
  const Skyline& penalty = penalties_[term];
  const double* coef = &variables[design_.offset(term)];
  const double level = ignored_level(term, coef);
  Vector pull(penalty.size(), 0.0);
  for (int i = 0; i < penalty.size(); ++i) {
    for (int j = penalty.first(i); j <= i; ++j) {
      pull[i] += penalty.row(i)[j] * (coef[j] - level);
      if (j < i) pull[j] += penalty.row(i)[j] * (coef[i] - level);
    }
  }
  return pull;
}

double JointSystem::gain_of_first(const Estimate& estimate) const {
  const Vector variables = design_.gather(estimate.smooths, estimate.linear);
  return dot(design_.level_of_first(means_).data(), variables.data(), design_.size());
}

JointShape JointSystem::shape_at(const Estimate& estimate, double scale) const {
  for (const Smooth& smooth : estimate.smooths) {
    for (const double coef : smooth.coef) scale = std::max(scale, std::abs(coef));
  }
  return design_.shape(estimate.smooths, design_.level_of_first(means_), gain_of_first(estimate),
                       scale, held_);
}

Failure JointSystem::solve(const Estimate& from, double scale, Step& step) {
  if (!factor()) return {Failure::Kind::kInvalid, 0, -1, -1, {}};
  const Vector variables = design_.gather(from.smooths, from.linear);
  Vector pull(design_.size(), 0.0);
  for (int term = 0; term < length(penalties_); ++term) {
    const Vector own = pull_of(term, variables);
    std::copy(own.begin(), own.end(), pull.begin() + design_.offset(term));
  }
  Vector rhs = scores_;
  for (int i = 0; i < design_.size(); ++i) rhs[i] -= pull[i];
  for (const int variable : held_) rhs[variable] = 0;
  step.change = rhs;
  factors_.solve(step.change.data());

  const JointShape shape = shape_at(from, scale);
  step.is_constrained = is_constrained_ = shape.rows.size() > 0;
  step.starts_feasible = true;
  for (int row = 0; row < shape.rows.size(); ++row) {
    const Constraints::Limit& limit = shape.rows.limit(row);
    if ((limit.equality ? std::abs(limit.bound) : limit.bound) > kSlack * limit.tolerance)
      step.starts_feasible = false;
  }
  if (step.is_constrained) {
    QuadraticProgram program;
    if (!program.solve(matrix_, factors_, shape.rows, active_, step.change)) {
      Failure failure{Failure::Kind::kShape, shape.conditions[0].first, -1, -1, {}};
      for (const int index : program.conflict()) {
        failure.term = shape.conditions[index].first;
        failure.conflict.push_back(shape.conditions[index].second.source);
      }
      return failure;
    }
    active_ = program.active();
  }
  step.promised =
      2 * dot(rhs.data(), step.change.data(), design_.size()) - matrix_.quadratic_form(step.change);
  step.rise = 2 * dot(pull.data(), step.change.data(), design_.size());
  step.bend = std::max(penalty_.quadratic_form(step.change), 0.0);
  return {};
}

double JointSystem::blur_of(const Step& step, const Estimate& from) const {
  const Vector variables = design_.gather(from.smooths, from.linear);
  double sum = 0;
  for (int term = 0; term < length(penalties_); ++term) {
    const Skyline& penalty = penalties_[term];
    const double* coef = &variables[design_.offset(term)];
    const double* change = &step.change[design_.offset(term)];
    const double level = ignored_level(term, coef);
    // The diagonal stands for the rest of its row.
    for (int i = 0; i < penalty.size(); ++i)
      sum += penalty.at(i, i) * std::abs((coef[i] - level) * change[i]);
  }
  return kBlurTerms * kEpsilon * sum;
}

void JointSystem::take(const Step& step, double share, Estimate& estimate) const {
  Vector variables = design_.gather(estimate.smooths, estimate.linear);
  add_multiple(variables.data(), step.change.data(), share, design_.size());
  design_.scatter(variables, estimate.smooths, estimate.linear);
}

void JointSystem::measure_roughness(Estimate& estimate) const {
  const Vector variables = design_.gather(estimate.smooths, estimate.linear);
  for (int term = 0; term < length(penalties_); ++term) {
    const Vector pull = pull_of(term, variables);
    const double* coef = &variables[design_.offset(term)];
    double sum = 0;
    for (int i = 0; i < length(pull); ++i) sum += pull[i] * (coef[i] - ignored_level(term, coef));
    estimate.smooths[term].roughness = std::max(sum, 0.0);
  }
}

// Each variable has one degree of freedom, less what the constraints hold and the penalty shrinks.
// That of the level goes to the first term.
void JointSystem::describe(Estimate& estimate, double scale) const {
  std::vector<Smooth>& smooths = estimate.smooths;
  for (int term = 0; term < length(smooths); ++term) {
    smooths[term].df =
        smooths[term].size() - (term > 0 && model_.terms[term]->level() == Level::kShared ? 1 : 0);
    smooths[term].active.clear();
  }
  const JointShape shape = shape_at(estimate, scale);
  const Vector no_change(design_.size(), 0.0);
  Indices tight;
  for (int row = 0; row < shape.rows.size(); ++row) {
    if (!shape.rows.is_tight(row, no_change)) continue;
    tight.push_back(row);
    const auto& [term, condition] = shape.conditions[shape.rows.limit(row).condition];
    smooths[term].active.push_back(condition);
  }
  const bool is_penalised = std::any_of(smooths.begin(), smooths.end(),
                                        [](const Smooth& smooth) { return smooth.is_penalised(); });
  if (tight.empty() && !is_penalised) return;
  HeldSystem system;
  if (system.factor(matrix_, shape.rows, tight, 0) >= 0) return;
  for (const int row : system.held())
    smooths[shape.conditions[shape.rows.limit(row).condition].first].df -= 1;
  if (!is_penalised) return;
  Skyline inverse = system.inverse_band();
  for (const int variable : held_) inverse.at(variable, variable) = 0;
  for (int term = 0; term < length(smooths); ++term) {
    const Skyline& penalty = penalties_[term];
    const int offset = design_.offset(term);
    for (int i = 0; i < penalty.size(); ++i) {
      for (int j = penalty.first(i); j <= i; ++j) {
        smooths[term].df -=
            (j < i ? 2 : 1) * penalty.row(i)[j] * inverse.row(offset + i)[offset + j];
      }
    }
    smooths[term].df = std::max(smooths[term].df, 0.0);
  }
}

// At the optimum the pull of the data balances that of the penalties, so the rows are not needed.
Repenalised JointSystem::repenalised(const Estimate& optimum, const Vector& factors) const {
  const Vector variables = design_.gather(optimum.smooths, optimum.linear);
  std::vector<Skyline> added;
  added.reserve(penalties_.size());
  Vector pull(design_.size(), 0.0);
  double rise = 0;
  for (int term = 0; term < length(penalties_); ++term) {
    added.emplace_back(penalties_[term].zeroed()).add(penalties_[term], factors[term] - 1);
    const Vector own = pull_of(term, variables);
    add_multiple(&pull[design_.offset(term)], own.data(), factors[term] - 1, length(own));
    rise += (factors[term] - 1) * optimum.smooths[term].roughness;
  }
  Skyline matrix = design_.matrix_of(added);
  matrix.add(matrix_, 1);
  for (const int variable : held_) {
    matrix.isolate(variable);
    pull[variable] = 0;
  }
  if (matrix.factor(kLeastPivot) >= 0) return {};
  matrix.whiten(pull.data());
  return {rise - dot(pull.data(), pull.data(), design_.size()), matrix.log_determinant()};
}

double JointSystem::weight_behind(int column) const {
  const auto variance = [&](const Skyline& factors) {
    Vector unit(design_.size(), 0.0);
    unit[design_.intercept() + column] = 1;
    factors.solve(unit.data());
    return unit[design_.intercept() + column];
  };
  return unit_ * variance(prior_factors_) / variance(factors_);
}

void JointSystem::hand_level_to_first(Estimate& estimate) const {
  if (model_.is_lone_term()) return;
  const double gain = gain_of_first(estimate);
  const Vector variables = design_.gather(estimate.smooths, estimate.linear);
  for (int term = 0; term < length(estimate.smooths); ++term) {
    const int offset = design_.offset(term);
    const double shift = model_.shows_level(term) ? gain
                                                  : -dot(&means_[offset], &variables[offset],
                                                         design_.basis(term).size());
    for (double& coef : estimate.smooths[term].coef) coef += shift;
  }
  estimate.linear[0] = 0;
}

}  // namespace knotwise
