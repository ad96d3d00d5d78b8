#include "model/information.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// Correlation fills the matrix. With more variables than this, every one is taken to be as noisy as
// a long mean, which errs on the wide side.
constexpr int kMostDense = 2000;
// What is left of a distant site, beside the noise of one, before it is dropped.
constexpr double kForgotten = 1e-100;

// Of the placed knot with this number. A break can pass the knots that were not placed.
double room_of(const Axis& axis, int number) {
  const Indices& placed = axis.placed;
  const int knot = placed[number];
  if (axis.wraps) {
    const Cycle cycle(axis.tau, axis.degree);
    const int own = knot - axis.degree - 1;
    const bool is_break = cycle.knot(own - 1) == cycle.knot(own);
    return is_break ? axis.tau.back() - axis.tau.front()
                    : cycle.knot(own + 1) - cycle.knot(own - 1);
  }
  if (axis.tau[knot - 1] < axis.tau[knot]) return axis.tau[knot + 1] - axis.tau[knot - 1];
  return (number + 1 < length(placed) ? axis.tau[placed[number + 1]] : axis.tau.back()) -
         (number > 0 ? axis.tau[placed[number - 1]] : axis.tau.front());
}

// Calls visit(first, last) on the ranks of each run of rows with the same value.
template <class Visit>
void for_each_site(const Variable& variable, Visit visit) {
  for (int first = 0, last = 1; first < variable.size; first = last++) {
    while (last < variable.size &&
           variable.x[variable.row_at(last)] == variable.x[variable.row_at(first)])
      ++last;
    visit(first, last);
  }
}

}  // namespace

Information::Information(const Model& model, const FittedModel& fitted, int threads)
    : model_(model),
      fitted_(fitted),
      threads_(threads),
      design_(model, fitted.smooths, true, threads) {}

void Information::add_knot_priors(int term, Skyline& information) const {
  const auto [tightness, ridge] = model_.terms[term]->knot_prior();
  const int* variable = design_.basis(term).knot_variables().data();
  for (const Axis& axis : fitted_.smooths[term].axes) {
    for (int i = 0; i < length(axis.placed); ++i) {
      double& diagonal = information.at(*variable, *variable);
      const double room = room_of(axis, i);
      diagonal +=
          ridge * diagonal + std::max(tightness * fitted_.dispersion / square(room), 1e-300);
      ++variable;
    }
  }
}

Skyline Information::of_data(const std::vector<Smooth>& smooths, const double* weights) const {
  std::vector<Skyline> blocks;
  for (int term = 0; term < length(smooths); ++term) {
    blocks.push_back(model_.terms[term]->information(smooths[term], weights, threads_));
    add_knot_priors(term, blocks.back());
  }
  Skyline matrix = design_.matrix_of(blocks);
  Vector no_rhs;
  design_.add_products(weights, nullptr, false, matrix, no_rhs);
  return matrix;
}

Skyline Information::of_noise(const std::vector<Smooth>& smooths, const double* weights) const {
  const bool is_dense = fitted_.correlation != 0 && design_.size() <= kMostDense;
  const double scale = is_dense ? fitted_.bias_scale : long_run(fitted_.correlation);
  Vector noisy(model_.data.size, is_dense ? 1 / scale : 1);
  for (int row = 0; row < length(noisy); ++row) {
    if (weights != nullptr) noisy[row] *= weights[row];
    if (fitted_.variances != nullptr) noisy[row] *= fitted_.variances[row];
  }
  const Skyline own = of_data(smooths, noisy.data());
  Skyline matrix = own.zeroed();
  if (is_dense) matrix.reset(Indices(own.size(), 0));
  for (int i = 0; i < own.size(); ++i)
    add_multiple(matrix.row(i) + own.first(i), own.row(i) + own.first(i), scale,
                 i + 1 - own.first(i));
  if (is_dense) add_neighbours(weights, matrix);
  return matrix;
}

// Adds the covariances between different sites. `past` is the sum of the earlier sites' columns,
// each times its noise and its correlation with the present one.
void Information::add_neighbours(const double* weights, Skyline& matrix) const {
  const Variable& variable = model_.terms[0]->variables()[0];
  const int size = design_.size();
  const auto weight = [&](int rank) { return weight_of(weights, variable.row_at(rank)); };
  Vector products(static_cast<std::size_t>(size) * size, 0.0);
  Vector past(size, 0.0);
  Indices index;
  Vector value;
  std::vector<Block> blocks;
  for_each_site(variable, [&](int first, int last) {
    allow_interrupt_at(first);
    double total = 0;
    for (int rank = first; rank < last; ++rank) total += weight(rank);
    if (!(total > 0)) return;
    index.clear();
    value.clear();
    for (int rank = first; rank < last; ++rank) {
      const int row = variable.row_at(rank);
      const double variance = fitted_.variances == nullptr ? 1 : fitted_.variances[row];
      if (weight(rank) == 0) continue;
      design_.append_row(row, weight(rank) * std::sqrt(variance / total), blocks, index, value);
    }
    for (int at = 0; at < length(index); ++at)
      add_multiple(&products[static_cast<std::size_t>(index[at]) * size], past.data(), value[at],
                   size);
    for (int at = 0; at < length(index); ++at) past[index[at]] += value[at];
    for (double& entry : past)
      entry = std::abs(entry) < kForgotten ? 0 : entry * fitted_.correlation;
  });
  for (std::size_t i = 0; i < past.size(); ++i) {
    for (std::size_t j = 0; j <= i; ++j)
      matrix.row(static_cast<int>(i))[j] += products[i * size + j] + products[j * size + i];
  }
}

}  // namespace knotwise
