#include "tensor/knot_terms.h"

#include <algorithm>

namespace knotwise {
namespace {

// Adds scale * left * patch * right', for square matrices of `rows` and `columns` entries a side.
void add_sandwich(const double* left, int rows, const Patch& patch, const double* right,
                  int columns, double scale, Patch& sum) {
  for (int q = 0; q < columns; ++q) {
    Polynomial half{};
    for (int p = 0; p < rows; ++p)
      half[p] = scale * dot(patch[p].data(), right + q * columns, columns);
    for (int p = 0; p < rows; ++p) sum[p][q] += dot(left + p * rows, half.data(), rows);
  }
}

}  // namespace

KnotTerms::KnotTerms(const CellSystem& system, const CellSolution& solution,
                     const std::array<Indices, 2>& free, KnotColumn kind)
    : system_(system),
      solution_(solution),
      bases_{&solution.main, &system.held()},
      main_knots_(length(free[0])) {
  for (int side = 0; side < 2; ++side) {
    if (free[side].empty()) continue;
    const Basis& basis = *bases_[side];
    const Vector table = side == 0 ? transposed(solution.coef, basis.size()) : solution.coef;
    for (auto line = table.begin(); line != table.end(); line += basis.size()) {
      lines_[side].emplace_back().build(basis.tau(), basis.degree(), {line, line + basis.size()},
                                        free[side], kind);
    }
  }
  const int knots = main_knots_ + length(free[1]);
  cross.assign(knots, Vector(solution.coef.size(), 0.0));
  gram.reset_band(knots, knots);
  downhill.assign(knots, 0.0);
  std::vector<Derivative> found;
  for (int span = 0; span < bases_[0]->n_spans(); ++span) {
    for (int across = 0; across < bases_[1]->n_spans(); ++across) {
      derivatives(span, across, found);
      if (!found.empty()) add_cell(span, across, found);
    }
  }
  for (int k = 0; k < main_knots_; ++k) {
    const int after = free[0][k] - bases_[0]->degree();
    downhill[k] += (penalty_integrand(after) - penalty_integrand(after - 1)) / 2;
  }
}

void KnotTerms::derivatives(int span, int held_span, std::vector<Derivative>& found) const {
  found.clear();
  if (bases_[0]->is_empty(span) || bases_[1]->is_empty(held_span)) return;
  const int spans[] = {span, held_span};
  for (int side = 0; side < 2; ++side) {
    if (lines_[side].empty()) continue;
    const Columns* lines = &lines_[side][spans[1 - side]];
    const Indices& variables = lines->knot_variables();
    const int order = bases_[1 - side]->order();
    const double* splines = bases_[1 - side]->spans.basis(spans[1 - side]);
    for (int i = 0; i < lines->count(spans[side]); ++i) {
      const auto at =
          std::lower_bound(variables.begin(), variables.end(), lines->variable(spans[side], i));
      found.push_back({side * main_knots_ + static_cast<int>(at - variables.begin()), {}});
      Patch& patch = found.back().patch;
      for (int line = 0; line < order; ++line) {
        const double* piece = lines[line].polynomial(spans[side], i);
        for (int p = 0; p < bases_[side]->order(); ++p) {
          for (int q = 0; q < order; ++q)
            (side == 0 ? patch[p][q] : patch[q][p]) += piece[p] * splines[line * order + q];
        }
      }
    }
  }
}

Patch KnotTerms::surface_on(int span, int held_span) const {
  const int order = bases_[0]->order();
  const Basis& held = *bases_[1];
  Patch patch{};
  for (int a = 0; a < order; ++a) {
    const Polynomial line = combine(held.order(), held.spans.basis(held_span),
                                    &solution_.coef[(span + a) * held.size() + held_span]);
    for (int p = 0; p < order; ++p) {
      for (int q = 0; q < held.order(); ++q)
        patch[p][q] += bases_[0]->spans.basis(span)[a * order + p] * line[q];
    }
  }
  return patch;
}

// The quadratic form of a cell's data and penalty, times a patch.
Patch KnotTerms::apply_form(int span, int held_span, const Patch& patch) const {
  const int rows = bases_[0]->order();
  const int columns = bases_[1]->order();
  const CellShape shape = system_.field().cell_shape();
  const double* moments = system_.cell(solution_, span, held_span);
  Patch applied{};
  for (int p = 0; moments[0] > 0 && p < rows; ++p) {
    for (int q = 0; q < columns; ++q) {
      for (int r = 0; r < rows; ++r)
        applied[p][q] += dot(moments + shape.weight_at(p + r, q), patch[r].data(), columns);
    }
  }
  const double density = system_.field().density();
  double main[kMaxOrder * kMaxOrder] = {};
  double held[kMaxOrder * kMaxOrder] = {};
  bases_[0]->data_form(span, main);
  bases_[1]->add_penalty_form(held_span, held);
  add_sandwich(main, rows, patch, held, columns, density, applied);
  std::fill_n(main, rows * rows, 0.0);
  bases_[0]->add_penalty_form(span, main);
  bases_[1]->data_form(held_span, held);
  bases_[1]->add_penalty_form(held_span, held);
  add_sandwich(main, rows, patch, held, columns, density, applied);
  return applied;
}

void KnotTerms::add_cell(int span, int held_span, const std::vector<Derivative>& found) {
  const int rows = bases_[0]->order();
  const int columns = bases_[1]->order();
  const CellShape shape = system_.field().cell_shape();
  const double* moments = system_.cell(solution_, span, held_span);
  for (const auto& [knot, patch] : found) {
    const Patch applied = apply_form(span, held_span, patch);
    Patch products{};
    add_sandwich(bases_[0]->spans.basis(span), rows, applied, bases_[1]->spans.basis(held_span),
                 columns, 1, products);
    for (int a = 0; a < rows; ++a) {
      const int first = (span + a) * bases_[1]->size() + held_span;
      for (int c = 0; c < columns; ++c) cross[knot][first + c] += products[a][c];
      downhill[knot] += dot(patch[a].data(), moments + shape.response_at(a, 0), columns) -
                        dot(products[a].data(), &solution_.coef[first], columns);
    }
    for (const Derivative& other : found) {
      for (int p = 0; other.knot <= knot && p < rows; ++p) {
        gram.at(knot, other.knot) += dot(applied[p].data(), other.patch[p].data(), columns);
      }
    }
  }
}

// On a span of the main axis, where it is constant: see Basis::jump_factor().
double KnotTerms::penalty_integrand(int span) const {
  const double factor = bases_[0]->jump_factor(span);
  const Basis& held = *bases_[1];
  double sum = 0;
  for (int across = 0; factor > 0 && across < held.n_spans(); ++across) {
    if (held.is_empty(across)) continue;
    double form[kMaxOrder * kMaxOrder];
    held.data_form(across, form);
    held.add_penalty_form(across, form);
    const Polynomial leading = surface_on(span, across)[bases_[0]->degree()];
    sum += dot(combine(held.order(), form, leading.data()).data(), leading.data(), held.order());
  }
  return system_.field().density() * factor * sum;
}

Skyline KnotTerms::bordered(const Skyline& band, int first_knot) const {
  const int coefficients = band.size();
  Indices first(coefficients + size(), 0);
  for (int i = 0; i < coefficients; ++i) first[i] = band.first(i);
  Skyline matrix;
  matrix.reset(first);
  for (int i = 0; i < coefficients; ++i) {
    std::copy(band.row(i) + first[i], band.row(i) + i + 1, matrix.row(i) + first[i]);
  }
  const auto knot_at = [&](int place) { return (first_knot + place) % size(); };
  for (int k = 0; k < size(); ++k) {
    double* row = matrix.row(coefficients + k);
    std::copy_n(cross[knot_at(k)].data(), coefficients, row);
    for (int l = 0; l <= k; ++l) row[coefficients + l] = gram.at(knot_at(k), knot_at(l));
  }
  return matrix;
}

void KnotTerms::eliminate_coefficients() {
  for (int k = 0; k < size(); ++k) {
    solution_.factors.whiten(cross[k].data());
    for (int l = 0; l <= k; ++l)
      gram.at(k, l) -= dot(cross[k].data(), cross[l].data(), length(cross[k]));
  }
}

}  // namespace knotwise
