#include "tensor/grid_fitter.h"

#include <algorithm>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// One axis of a grid, as a problem in its knots.
//
// Once the held axis's B-splines are orthonormal, the data's product with each is a curve to be
// fitted along the other, and all these curves share their knots. Moving a knot changes each by a
// multiple of one compact column, so Kaufman's matrix is that of the columns times, entry by
// entry, that of the multiples.
class GridModel : public AxisModel {
 public:
  GridModel(const Grid& grid, int axis, const Mesh& mesh);

  double evaluate(const Vector& tau) override;
  void accept() override;
  void linearize(const Indices& free, StepSystem& system) override;

 private:
  struct State {
    Basis basis;
    Vector moments;  // by span, curve and power
    Vector coef;     // by curve
  };

  // A knot's compact column.
  struct Column {
    int first_span = 0;
    std::array<Polynomial, kMaxDegree> piece{};
    std::array<Polynomial, kMaxDegree> applied{};  // the span's form times the piece
    Vector cross;                                  // with the B-splines, whitened
    Vector multiples;                              // by curve
    double downhill = 0;
  };

  template <int Order>
  double solve();
  template <int Order>
  void sum_span(int span, double* moments) const;
  Column column_of(int knot) const;
  double leading_squares(int span) const;

  std::size_t curves_ = 0;
  Vector lines_;  // by site and curve
  bool has_current_ = false;
  State current_;
  State trial_;
  Vector rhs_;
};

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

}  // namespace

SurfaceFit GridFitter::fit(const Mesh& mesh) {
  SurfaceFit fit;
  fit.df = 1;
  std::array<Held, 2> axes;
  std::array<Skyline, 2> grams;
  for (int axis = 0; axis < 2; ++axis) {
    Basis& basis = axes[axis].basis;
    Basis plain;
    if (!grid_.margin(axis).build(mesh[axis], nullptr, kFitPivot, basis)) return fit;
    grid_.margin(axis).build({mesh[axis].tau, 0}, nullptr, 0, plain);
    axes[axis].locate(grid_.margin(axis).sites());
    grams[axis] = plain.matrix();
    fit.df *= mesh[axis].lambda > 0 ? basis.factors.inverse_band().trace_of_product(grams[axis])
                                    : basis.size();
  }
  for (int axis = 0; axis < 2; ++axis)
    fit.log_det += axes[1 - axis].basis.size() * axes[axis].basis.factors.log_determinant();
  if (projected_on_[0] != mesh[0].tau || projected_on_[1] != mesh[1].tau) project(axes[0], axes[1]);
  fit.coef = solve_both(axes[0].basis.factors, axes[1].basis.factors, products_);
  const Vector explained = multiply_both(grams[0], grams[1], fit.coef);
  fit.rss = grid_.total_squares();
  for (std::size_t i = 0; i < explained.size(); ++i) {
    fit.rss -= fit.coef[i] * (2 * products_[i] - explained[i]);
    fit.roughness += fit.coef[i] * (products_[i] - explained[i]);
  }
  fit.outcome = Outcome::kSolved;
  return fit;
}

void GridFitter::project(const Held& x, const Held& y) {
  const Vector lines = grid_.project(0, y);
  const std::size_t width = y.basis.size();
  const int order = x.basis.order();
  Vector table(width * x.basis.size(), 0.0);
  for (int site = 0; site < length(x.span); ++site) {
    for (int i = 0; i < order; ++i) {
      const double value =
          horner(x.basis.spans.basis(x.span[site]) + i * order, order, x.place[site]);
      double* row = &table[(x.span[site] + i) * width];
      for (std::size_t j = 0; j < width; ++j) row[j] += value * lines[site * width + j];
    }
  }
  products_ = transposed(table, x.basis.size());
  projected_on_ = {x.basis.tau(), y.basis.tau()};
}

std::unique_ptr<AxisModel> GridFitter::along(int axis, const Mesh& mesh) const {
  return std::make_unique<GridModel>(grid_, axis, mesh);
}

}  // namespace knotwise
