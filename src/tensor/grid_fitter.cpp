#include "tensor/grid_fitter.h"

#include "tensor/grid_model.h"

namespace knotwise {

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
