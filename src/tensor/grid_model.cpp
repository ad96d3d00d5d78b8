#include "tensor/grid_model.h"

#include <algorithm>

#include "base/interrupt.h"

namespace knotwise {

GridModel::GridModel(const Grid& grid, int axis, const Mesh& mesh) : AxisModel(grid, axis, mesh) {
  Held other;
  grid.margin(1 - axis).build(mesh[1 - axis], nullptr, 0, other.basis);
  other.locate(grid.margin(1 - axis).sites());
  curves_ = other.basis.size();
  lines_ = grid.project(axis, other);
  for (std::size_t at = 0; at < lines_.size(); at += curves_)
    other.basis.factors.whiten(&lines_[at]);
}

double GridModel::evaluate(const Vector& tau) {
  const Basis* similar = has_current_ ? &current_.basis : nullptr;
  if (!field_.margin(axis_).build({tau, lambda_}, similar, pivot_, trial_.basis)) return kInfinity;
  const double explained = with_order(trial_.basis.order(), [&](auto k) { return solve<k()>(); });
  return charged(field_.total_squares() - explained, trial_.basis);
}

void GridModel::accept() {
  std::swap(current_, trial_);
  has_current_ = true;
}

template <int Order>
void GridModel::sum_span(int span, double* moments) const {
  const Basis& basis = trial_.basis;
  const Frame frame = basis.frame(span);
  const double* sites = field_.margin(axis_).sites().x;
  for (int site = basis.spans.first_site[span]; site < basis.spans.first_site[span + 1]; ++site) {
    double powers[Order] = {1};
    for (int p = 1; p < Order; ++p) powers[p] = powers[p - 1] * frame(sites[site]);
    for (std::size_t curve = 0; curve < curves_; ++curve) {
      const double value = lines_[site * curves_ + curve];
      KNOTWISE_UNROLL
      for (int p = 0; p < Order; ++p) moments[curve * Order + p] += value * powers[p];
    }
  }
}

// Fits every curve on the trial basis, and returns the sum of squares that they explain.
template <int Order>
double GridModel::solve() {
  const Basis& basis = trial_.basis;
  const std::size_t stride = curves_ * Order;
  const std::size_t size = basis.size();
  trial_.moments.assign(basis.n_spans() * stride, 0.0);
  rhs_.assign(size * curves_, 0.0);
  for (int span = 0; span < basis.n_spans(); ++span) {
    if (basis.is_empty(span)) continue;
    double* moments = &trial_.moments[span * stride];
    const int old = basis.twin(span, has_current_ ? &current_.basis : nullptr);
    if (old >= 0) {
      std::copy_n(&current_.moments[old * stride], stride, moments);
    } else {
      sum_span<Order>(span, moments);
    }
    const double* splines = basis.spans.basis(span);
    for (std::size_t curve = 0; curve < curves_; ++curve, moments += Order) {
      for (int i = 0; i < Order; ++i)
        rhs_[curve * size + span + i] += dot(splines + i * Order, moments, Order);
    }
  }
  trial_.coef = rhs_;
  double explained = 0;
  for (std::size_t at = 0; at < rhs_.size(); at += size) {
    basis.factors.solve(&trial_.coef[at]);
    explained += dot(&trial_.coef[at], &rhs_[at], basis.size());
  }
  return explained;
}

// See Basis::moving_end().
double GridModel::leading_squares(int span) const {
  const Basis& basis = current_.basis;
  double sum = 0;
  for (std::size_t curve = 0; curve < curves_; ++curve) {
    const double* coef = &current_.coef[curve * basis.size() + span];
    sum += square(combine(basis.order(), basis.spans.basis(span), coef)[basis.degree()]);
  }
  return sum;
}

GridModel::Column GridModel::column_of(int knot) const {
  const Basis& basis = current_.basis;
  const int order = basis.order();
  const int degree = basis.degree();
  const CompactColumn compact = compact_column(basis.tau(), degree, knot);
  Polynomial weight{};
  weight[compact.first - knot + degree] = 1;
  Column column;
  column.first_span = compact.first - degree;
  column.cross.assign(basis.size(), 0.0);
  for (std::size_t curve = 0; curve < curves_; ++curve) {
    column.multiples.push_back(
        compact.multiple(&current_.coef[curve * basis.size() + knot], degree));
  }
  for (int i = 0; i < degree; ++i) {
    const int span = column.first_span + i;
    if (span < 0 || span >= basis.n_spans() || basis.is_empty(span)) continue;
    column.piece[i] = doubled_combination(basis.tau(), degree, knot, span, weight);
    double form[kMaxOrder * kMaxOrder];
    basis.data_form(span, form);
    basis.add_penalty_form(span, form);
    column.applied[i] = combine(order, form, column.piece[i].data());
    Polynomial cross{};
    for (int a = 0; a < order; ++a) {
      cross[a] = dot(basis.spans.basis(span) + a * order, column.applied[i].data(), order);
      column.cross[span + a] += cross[a];
    }
    for (std::size_t curve = 0; curve < curves_; ++curve) {
      const double data =
          dot(column.piece[i].data(), &current_.moments[(span * curves_ + curve) * order], order);
      const double fitted = dot(cross.data(), &current_.coef[curve * basis.size() + span], order);
      column.downhill += column.multiples[curve] * (data - fitted);
    }
  }
  column.downhill += basis.moving_end(knot, [&](int span) { return leading_squares(span); });
  basis.factors.whiten(column.cross.data());
  return column;
}

void GridModel::linearize(const Indices& free, StepSystem& system) {
  const Basis& basis = current_.basis;
  system = {};
  system.matrix.reset_band(length(free), length(free));
  std::vector<Column> columns;
  for (int k = 0; k < length(free); ++k) {
    allow_interrupt();
    const Column& own = columns.emplace_back(column_of(free[k]));
    system.knot_variables.push_back(k);
    system.rhs.push_back(own.downhill);
    for (int l = 0; l <= k; ++l) {
      const Column& earlier = columns[l];
      double projected = -dot(own.cross.data(), earlier.cross.data(), basis.size());
      for (int i = 0; i < basis.degree(); ++i) {
        const int j = own.first_span + i - earlier.first_span;
        if (j >= 0 && j < basis.degree()) {
          projected += dot(own.applied[i].data(), earlier.piece[j].data(), basis.order());
        }
      }
      system.matrix.at(k, l) =
          projected * dot(own.multiples.data(), earlier.multiples.data(), length(own.multiples));
    }
  }
}

}  // namespace knotwise
