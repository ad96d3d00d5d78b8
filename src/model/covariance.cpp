#include "model/covariance.h"

#include <algorithm>
#include <cmath>

#include "base/draws.h"
#include "base/interrupt.h"

namespace knotwise {
namespace {

// A pivot below this share of its diagonal entry leaves a variance no digits.
constexpr double kLeastVariancePivot = 1e-14;
// Means at an edge can have weights that are lost in the rounding of the others. They are then
// raised until they count, but to less than this share of the mean weight.
constexpr double kMostFloor = 1e-5;
// A penalty that was lost in rounding is still faint after so many hundredfold raises.
constexpr int kMostRaises = 4;
constexpr int kPointsAtOnce = 1024;

// Adds `factor` times the one row of `block` to a sparse vector, whose indices stay distinct.
void add_row(const Block& block, double factor, Indices& index, Vector& value) {
  for (int i = 0; i < block.width; ++i) {
    const auto at = std::find(index.begin(), index.end(), block.index[i]) - index.begin();
    if (at == length(index)) {
      index.push_back(block.index[i]);
      value.push_back(0);
    }
    value[at] += factor * block.value[i];
  }
}

}  // namespace

Covariance::Covariance(const Model& model, FittedModel fitted, int threads)
    : model_(model),
      fitted_(std::move(fitted)),
      information_(model, fitted_, threads),
      design_(information_.design()) {
  // Each term is widened by the error that the choice of its number of knots adds.
  for (const Smooth& smooth : fitted_.smooths)
    widening_.push_back(
        std::sqrt(1 + smooth.search_df / std::max(smooth.df + smooth.placed(), 1.0)));
  list_parameters();
  std::vector<Smooth> smooths = fitted_.smooths;
  exists_ = factor(smooths, fitted_.weights) || factor_eased(smooths) || factor_floored(smooths) ||
            factor_firmer(smooths);
  if (exists_) invert();
}

// A vast penalty drowns the data.
bool Covariance::factor_eased(std::vector<Smooth>& smooths) {
  const double total = sum_of_weights(fitted_.weights, model_.data.size);
  while (ease_penalty(model_, total, smooths)) {
    if (factor(smooths, fitted_.weights)) return true;
  }
  return false;
}

// The other rows drown those whose means are at an edge.
bool Covariance::factor_floored(const std::vector<Smooth>& smooths) {
  const Data& data = model_.data;
  if (fitted_.weights == data.w) return false;
  const double total = sum_of_weights(fitted_.weights, data.size);
  Vector floored(data.size);
  for (double share = kLeastVariancePivot; share < kMostFloor; share *= 100) {
    const double least = share * total / sum_of_weights(data.w, data.size);
    for (int row = 0; row < data.size; ++row)
      floored[row] = fitted_.weights[row] + least * data.weight(row);
    if (factor(smooths, floored.data())) return true;
  }
  return false;
}

// The data drown a faint penalty that alone fixes a coefficient. Placed knots are a likelier cause.
bool Covariance::factor_firmer(std::vector<Smooth>& smooths) {
  const auto any = [&](auto test) { return std::any_of(smooths.begin(), smooths.end(), test); };
  if (any([](const Smooth& smooth) { return smooth.placed() > 0; }) ||
      !any([](const Smooth& smooth) { return smooth.is_penalised(); }))
    return false;
  for (int raises = 0; raises < kMostRaises; ++raises) {
    for (Smooth& smooth : smooths) {
      for (Axis& axis : smooth.axes) axis.lambda *= 100;
    }
    if (factor(smooths, fitted_.weights)) return true;
  }
  return false;
}

// Under plain noise this is the band of A's inverse. Otherwise each column costs two solves.
void Covariance::invert() {
  inverse_ = system_.inverse_band();
  for (int i = 0; !fitted_.has_plain_noise() && i < inverse_.size(); ++i) {
    allow_interrupt();
    Vector column(inverse_.size(), 0.0);
    column[i] = 1;
    apply(column);
    std::copy(&column[inverse_.first(i)], &column[i] + 1, inverse_.row(i) + inverse_.first(i));
  }
  for (const int variable : held_) inverse_.at(variable, variable) = 0;
}

bool Covariance::factor(const std::vector<Smooth>& smooths, const double* weights) {
  double scale = 0;
  for (const Smooth& smooth : smooths) {
    for (const double coef : smooth.coef) scale = std::max(scale, std::abs(coef));
  }
  Skyline matrix = information_.of_data(smooths, weights);
  means_ = design_.means(matrix);
  held_ = design_.spare_levels(means_);
  for (const int column : fitted_.aliased) held_.push_back(design_.intercept() + 1 + column);
  for (const int variable : held_) matrix.isolate(variable);

  const Constraints rows =
      design_.shape(smooths, design_.level_of_first(means_), 0, scale > 0 ? scale : 1, held_).rows;
  const Vector no_change(design_.size(), 0.0);
  Indices tight;
  Indices equal;
  for (int row = 0; row < rows.size(); ++row) {
    if (rows.is_tight(row, no_change)) tight.push_back(row);
    if (rows.limit(row).equality) equal.push_back(row);
  }
  const bool is_loose = !fitted_.holds_shape && equal.size() < tight.size() &&
                        system_.factor(matrix, rows, equal, kLeastVariancePivot) < 0;
  if (!is_loose && system_.factor(matrix, rows, tight, kLeastVariancePivot) >= 0) return false;
  noise_ = fitted_.has_plain_noise() ? std::move(matrix) : information_.of_noise(smooths, weights);
  return true;
}

void Covariance::solve(Vector& values) const {
  for (const int variable : held_) values[variable] = 0;
  system_.solve(values.data());
}

void Covariance::apply(Vector& values) const {
  solve(values);
  if (fitted_.has_plain_noise()) return;
  values = noise_.times(values);
  solve(values);
}

// Takes their means off the `terms`, and gives the first of the model the level, with the
// covariates at their origin or, `at_zero`, at zero.
Covariance::Shift Covariance::shift_of(const std::vector<bool>& terms, bool at_zero) const {
  Vector weights(design_.size(), 0.0);
  if (!model_.is_lone_term()) {
    double level = 0;
    for (int term = 0; term < length(terms); ++term) {
      if (terms[term] && model_.shows_level(term)) level = widening_[0];
    }
    for (int variable = 0; variable < design_.intercept(); ++variable) {
      const int term = design_.owner(variable);
      weights[variable] = (level - (terms[term] ? widening_[term] : 0)) * means_[variable];
    }
    Vector linear = {level};
    for (const double origin : fitted_.origin)
      linear.push_back((level != 0 && at_zero ? level - 1 : level) * origin);
    linear = model_.linear.in_variables(linear);
    std::copy(linear.begin(), linear.end(), weights.begin() + design_.intercept());
  }
  return shift_of(std::move(weights));
}

Covariance::Shift Covariance::shift_of(Vector weights) const {
  Shift shift{std::move(weights), {}, 0};
  shift.applied = shift.weights;
  apply(shift.applied);
  shift.variance = dot(shift.weights.data(), shift.applied.data(), design_.size());
  return shift;
}

Covariance::Shift Covariance::shift_for(const NewPoints& points) const {
  const bool has_level = points.query.deriv[0] + points.query.deriv[1] == 0;
  std::vector<bool> wanted;
  wanted.reserve(model_.terms.size());
  for (const auto& variables : points.variables) wanted.push_back(has_level && !variables.empty());
  wanted.resize(model_.terms.size(), false);
  return shift_of(wanted, false);
}

void Covariance::variances(const NewPoints& points, double* result) const {
  const Shift shift = shift_for(points);
  for_each_row(points, [&](const Indices& index, const Vector& value) {
    *result++ = variance_of(index, value, shift);
  });
}

// The errors are drawn as A^-1 times noise of the covariance M.
Vector Covariance::largest_errors(const NewPoints& points, int draws) const {
  const Shift shift = shift_for(points);
  struct Row {
    Indices index;
    Vector value;
    double error;
  };
  std::vector<Row> rows;
  for_each_row(points, [&](const Indices& index, const Vector& value) {
    const double error = std::sqrt(variance_of(index, value, shift));
    if (error > 0) rows.push_back({index, value, error});
  });
  Skyline root = noise_;
  const Indices dropped = root.factor_dropping(kLeastVariancePivot);
  NormalDraws normal;
  Vector largest(draws, 0.0);
  Vector errors(design_.size());
  for (double& most : largest) {
    allow_interrupt();
    for (double& error : errors) error = normal();
    for (const int variable : dropped) errors[variable] = 0;
    root.colour(errors.data());
    solve(errors);
    const double shared = dot(shift.weights.data(), errors.data(), design_.size());
    for (const Row& row : rows) {
      double sum = shared;
      for (int at = 0; at < length(row.index); ++at) sum += row.value[at] * errors[row.index[at]];
      most = std::max(most, std::abs(sum) / row.error);
    }
  }
  return largest;
}

void Covariance::for_each_row(const NewPoints& points, const RowVisitor& visit) const {
  const int terms = length(points.variables);
  std::vector<TermBasis> bases;
  bases.reserve(terms);
  for (int term = 0; term < terms; ++term)
    bases.emplace_back(fitted_.smooths[term], true, points.query);
  std::vector<Block> blocks(terms);
  Vector linear(model_.linear.size(), 0.0);
  Indices index;
  Vector value;
  const auto append = [&](int variable, double entry) {
    if (entry == 0) return;
    index.push_back(variable);
    value.push_back(entry);
  };
  for (int point = 0; point < points.size; ++point) {
    const int at = point % kPointsAtOnce;
    if (at == 0) allow_interrupt();
    index.clear();
    value.clear();
    for (int term = 0; term < terms; ++term) {
      if (points.variables[term].empty()) continue;
      Block& block = blocks[term];
      if (at == 0)
        bases[term].fill(points.variables[term].data(), point,
                         std::min(kPointsAtOnce, points.size - point), design_.offset(term), block);
      for (int i = at * block.width; i < (at + 1) * block.width; ++i)
        append(block.index[i], widening_[term] * block.value[i]);
    }
    if (points.covariates.count > 0) {
      for (int column = 0; column < points.covariates.count; ++column)
        linear[column + 1] = points.covariates.column(column)[point];
      int variable = design_.intercept();
      for (const double weight : model_.linear.in_variables(linear)) append(variable++, weight);
    }
    visit(index, value);
  }
}

bool Covariance::is_in_band(const Indices& index) const {
  const int least = *std::min_element(index.begin(), index.end());
  return std::all_of(index.begin(), index.end(),
                     [&](int variable) { return inverse_.first(variable) <= least; });
}

// The level of the term cancels. Near points are subtracted first, so that no digits are lost.
void Covariance::contrast_variances(const Pairs& pairs, double* result) const {
  const TermBasis basis(fitted_.smooths[pairs.term], true, pairs.query);
  const double widening = widening_[pairs.term];
  const Shift none = shift_of(Vector(design_.size(), 0.0));
  Shift start;
  int solved = -1;  // the pair whose `from` is in `start`
  Block from;
  Block to;
  for (int pair = 0; pair < pairs.from.size; ++pair) {
    allow_interrupt();
    basis.fill(&pairs.from, pair, 1, design_.offset(pairs.term), from);
    basis.fill(&pairs.to, pair, 1, design_.offset(pairs.term), to);
    Indices index;
    Vector value;
    add_row(to, widening, index, value);
    Indices both = index;
    Vector difference = value;
    add_row(from, -widening, both, difference);
    if (is_in_band(both)) {
      result[pair] = variance_of(both, difference, none);
      continue;
    }
    if (solved < 0 || pairs.from.x[solved] != pairs.from.x[pair]) {
      Vector weights = none.weights;
      for (int i = 0; i < from.width; ++i) weights[from.index[i]] -= widening * from.value[i];
      start = shift_of(std::move(weights));
      solved = pair;
    }
    result[pair] = variance_of(index, value, start);
  }
}

double Covariance::variance_of(const Indices& index, const Vector& value,
                               const Shift& shift) const {
  double variance = shift.variance;
  for (int a = 0; a < length(index); ++a) {
    double sum = shift.applied[index[a]] + value[a] * inverse_.at(index[a], index[a]) / 2;
    for (int b = 0; b < a; ++b) sum += value[b] * inverse_.at(index[a], index[b]);
    variance += 2 * value[a] * sum;
  }
  return variance < 0 ? 0 : variance;
}

std::vector<Covariance::Shift> Covariance::parameter_shifts() const {
  const int terms = length(widening_);
  std::vector<Shift> shifts;
  for (int term = 0; term <= terms; ++term) {
    std::vector<bool> alone(terms, false);
    if (term < terms) alone[term] = true;
    shifts.push_back(shift_of(alone, true));
  }
  return shifts;
}

void Covariance::list_parameters() {
  const int terms = length(widening_);
  const auto list = [&](const Indices& variables, int term, int shift) {
    for (const int variable : variables)
      parameters_.push_back({{design_.offset(term) + variable}, {widening_[term]}, shift});
  };
  for (int term = 0; term < terms; ++term) {
    if (!model_.terms[term]->is_random()) list(design_.basis(term).coef_variables(), term, term);
  }
  for (int column = 1; column < model_.linear.size(); ++column) {
    Vector weights(model_.linear.size(), 0.0);
    weights[column] = 1;
    weights = model_.linear.in_variables(weights);
    Parameter& slope = parameters_.emplace_back(Parameter{{}, {}, terms});
    for (int at = 0; at < length(weights); ++at) {
      if (weights[at] == 0) continue;
      slope.index.push_back(design_.intercept() + at);
      slope.value.push_back(weights[at]);
    }
  }
  for (int term = 0; term < terms; ++term) list(design_.basis(term).knot_variables(), term, terms);
}

void Covariance::parameter_variances(double* result) const {
  const std::vector<Shift> shifts = parameter_shifts();
  for (const Parameter& parameter : parameters_)
    *result++ = variance_of(parameter.index, parameter.value, shifts[parameter.shift]);
}

int Covariance::first_slope() const {
  int count = 0;
  for (int term = 0; term < length(fitted_.smooths); ++term)
    count += model_.terms[term]->is_random() ? 0 : fitted_.smooths[term].size();
  return count;
}

void Covariance::parameter_matrix(int first, int count, double* result) const {
  const std::vector<Shift> shifts = parameter_shifts();
  const std::vector<Parameter> wanted(parameters_.begin() + first,
                                      parameters_.begin() + first + count);
  for (const Parameter& parameter : wanted) {
    allow_interrupt();
    Vector column = shifts[parameter.shift].weights;
    for (int at = 0; at < length(parameter.index); ++at)
      column[parameter.index[at]] += parameter.value[at];
    apply(column);
    Vector shared(shifts.size());
    for (int shift = 0; shift < length(shifts); ++shift)
      shared[shift] = dot(shifts[shift].weights.data(), column.data(), design_.size());
    for (const Parameter& other : wanted) {
      double entry = shared[other.shift];
      for (int at = 0; at < length(other.index); ++at)
        entry += other.value[at] * column[other.index[at]];
      *result++ = entry;
    }
  }
}

}  // namespace knotwise
