// Surfaces that do not split by axis: on scattered or weighted data, or with a shape.
#ifndef KNOTWISE_TENSOR_CELL_FITTER_H_
#define KNOTWISE_TENSOR_CELL_FITTER_H_

#include <optional>

#include "tensor/cell_system.h"

namespace knotwise {

// The axis that, as the main one, makes the band narrower.
int longer_axis(const Field& field, const Mesh& mesh);

class CellFitter : public Fitter {
 public:
  CellFitter(const Field& field, const SurfaceShape& shape) : Fitter(field), shape_(shape) {}

  SurfaceFit fit(const Mesh& mesh) override;
  std::unique_ptr<AxisModel> along(int axis, const Mesh& mesh) const override;
  bool is_separable() const override { return false; }

 private:
  void measure(const CellSolution& solution, SurfaceFit& fit) const;

  SurfaceShape shape_;
  int axis_ = 0;
  std::optional<CellSystem> system_;
  std::optional<CellSolution> last_;
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_CELL_FITTER_H_
