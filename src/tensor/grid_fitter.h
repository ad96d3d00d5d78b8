// Surfaces on a grid, where the fit splits into a banded problem for each axis (Schuetze
// 1997, 4.7).
#ifndef KNOTWISE_TENSOR_GRID_FITTER_H_
#define KNOTWISE_TENSOR_GRID_FITTER_H_

#include "tensor/fitter.h"

namespace knotwise {

class GridFitter : public Fitter {
 public:
  explicit GridFitter(const Grid& grid) : Fitter(grid), grid_(grid) {}

  SurfaceFit fit(const Mesh& mesh) override;
  std::unique_ptr<AxisModel> along(int axis, const Mesh& mesh) const override;
  bool is_separable() const override { return true; }

 private:
  void project(const Held& x, const Held& y);

  const Grid& grid_;
  std::array<Vector, 2> projected_on_;
  Vector products_;  // of the data with the tensor B-splines on those knots, x running fastest
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_GRID_FITTER_H_
