#include "tensor/knot_terms.h"

#include <algorithm>

#include "base/eigen.h"
#include "base/interrupt.h"

namespace knotwise {
namespace {

// At most an order a side, and so on the stack. Products of these are lazy, as Eigen's blocked ones
// gain nothing at this size and take long to compile.
using Small =
    Eigen::Matrix<double, Eigen::Dynamic, Eigen::Dynamic, Eigen::RowMajor, kMaxOrder, kMaxOrder>;
using View = Eigen::Map<const Small, Eigen::Unaligned, Eigen::OuterStride<>>;

View view(const double* values, int rows, int columns, int stride) {
  return {values, rows, columns, Eigen::OuterStride<>(stride)};
}

View view(const CellPolynomial& patch, int rows, int columns) {
  static_assert(sizeof(CellPolynomial) == sizeof(double) * kMaxOrder * kMaxOrder);
  return view(patch[0].data(), rows, columns, kMaxOrder);
}

// A row for each B-spline of a span, and a column for each power.
Small splines_on(const Basis& basis, int span) {
  return view(basis.spans.basis(span), basis.order(), basis.order(), basis.order());
}

// The quadratic form of a span's sites and penalty, in these shares.
Small form_on(const Basis& basis, int span, double sites, double penalty) {
  Small data(basis.order(), basis.order());
  Small roughness = Small::Zero(basis.order(), basis.order());
  basis.data_form(span, data.data());
  basis.add_penalty_form(span, roughness.data());
  return sites * data + penalty * roughness;
}

// left * middle * right'
Small sandwich(const Small& left, const Small& middle, const Small& right) {
  const Small half = middle.lazyProduct(right.transpose());
  return left.lazyProduct(half);
}

// The quadratic form of a cell's data and penalty, in the coefficients of a patch.
class CellForm {
 public:
  CellForm(const Field& field, const double* moments) : field_(field), moments_(moments) {}

  // Adds the product of a form along the main axis and one along the held.
  void add_penalty(const Small& main, const Small& held) { penalty_.at(terms_++) = {main, held}; }

  Small times(const Small& patch) const {
    Small product = Small::Zero(patch.rows(), patch.cols());
    if (moments_[0] > 0) add_data(patch, product);
    for (int term = 0; term < terms_; ++term) {
      product += field_.density() * sandwich(penalty_[term][0], patch, penalty_[term][1]);
    }
    return product;
  }

 private:
  // Moments depend only on the sums of the powers, so they are not stored as a matrix.
  void add_data(const Small& patch, Small& product) const {
    const CellShape shape = field_.cell_shape();
    const int columns = static_cast<int>(patch.cols());
    for (int p = 0; p < patch.rows(); ++p) {
      for (int q = 0; q < columns; ++q) {
        for (int r = 0; r < patch.rows(); ++r) {
          product(p, q) += dot(moments_ + shape.weight_at(p + r, q), &patch(r, 0), columns);
        }
      }
    }
  }

  const Field& field_;
  const double* moments_;
  std::array<std::array<Small, 2>, 2> penalty_;
  int terms_ = 0;
};

}  // namespace

KnotTerms::KnotTerms(const CellSystem& system, const CellSolution& solution,
                     const std::array<Indices, 2>& free, KnotColumn kind)
    : system_(system),
      solution_(solution),
      bases_{&solution.main, &system.held()},
      main_knots_(length(free[0])),
      mixed_share_(system.mixed_share(solution.main)) {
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
    allow_interrupt();
    for (int across = 0; across < bases_[1]->n_spans(); ++across) {
      derivatives(span, across, found);
      if (!found.empty()) add_cell(span, across, found);
    }
  }
  for (int k = 0; k < main_knots_; ++k) {
    downhill[k] +=
        bases_[0]->moving_end(free[0][k], [&](int span) { return leading_squares(span); });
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
      CellPolynomial& patch = found.back().patch;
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

void KnotTerms::add_cell(int span, int held_span, const std::vector<Derivative>& found) {
  const Basis& main = *bases_[0];
  const Basis& held = *bases_[1];
  const int rows = main.order();
  const int columns = held.order();
  const double* moments = system_.cell(solution_, span, held_span);
  CellForm form(system_.field(), moments);
  if (held.penalty.lambda > 0) {
    form.add_penalty(form_on(main, span, 1, 0), form_on(held, held_span, 0, 1));
  }
  if (main.penalty.lambda > 0) {
    form.add_penalty(form_on(main, span, 0, 1), form_on(held, held_span, 1, mixed_share_));
  }
  const CellShape shape = system_.field().cell_shape();
  const View response = view(moments + shape.response_at(0, 0), rows, columns, shape.width);
  const int first = span * held.size() + held_span;
  const View coef = view(&solution_.coef[first], rows, columns, held.size());
  const Small main_splines = splines_on(main, span);
  const Small held_splines = splines_on(held, held_span);
  for (const auto& [knot, patch] : found) {
    const Small derivative = view(patch, rows, columns);
    const Small applied = form.times(derivative);
    const Small products = sandwich(main_splines, applied, held_splines);
    Small::Map(&cross[knot][first], rows, columns, Eigen::OuterStride<>(held.size())) += products;
    downhill[knot] += (derivative.cwiseProduct(response) - products.cwiseProduct(coef)).sum();
    for (const Derivative& other : found) {
      if (other.knot > knot) continue;
      gram.at(knot, other.knot) += applied.cwiseProduct(view(other.patch, rows, columns)).sum();
    }
  }
}

// On a span of the main axis: see Basis::moving_end().
double KnotTerms::leading_squares(int span) const {
  const Basis& main = *bases_[0];
  const Basis& held = *bases_[1];
  double sum = 0;
  for (int across = 0; across < held.n_spans(); ++across) {
    if (held.is_empty(across)) continue;
    const Small coef =
        view(&solution_.coef[span * held.size() + across], main.order(), held.order(), held.size());
    const Small leading = sandwich(splines_on(main, span).rightCols(1).transpose(), coef,
                                   splines_on(held, across).transpose());
    sum += sandwich(leading, form_on(held, across, 1, mixed_share_), leading)(0, 0);
  }
  return system_.field().density() * sum;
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
  const auto column = [&](int k) {
    return Eigen::VectorXd::Map(cross[k].data(), length(cross[k]));
  };
  for (int k = 0; k < size(); ++k) {
    allow_interrupt();
    solution_.factors.whiten(cross[k].data());
    for (int l = 0; l <= k; ++l) gram.at(k, l) -= column(k).dot(column(l));
  }
}

}  // namespace knotwise
