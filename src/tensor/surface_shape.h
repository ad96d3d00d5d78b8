// The shape of a surface, as constraints on its coefficients.
#ifndef KNOTWISE_TENSOR_SURFACE_SHAPE_H_
#define KNOTWISE_TENSOR_SURFACE_SHAPE_H_

#include "linalg/constraints.h"

namespace knotwise {

struct SurfaceShape {
  std::array<int, 2> slope{};  // by axis: 1 rising, -1 falling, 0 free
  bool nonnegative = false;

  bool empty() const { return slope[0] == 0 && slope[1] == 0 && !nonnegative; }
};

// How a table of coefficients is stored.
struct CoefLayout {
  int fast_axis;
  int fast_size;
  double level;  // what has been taken off every entry
};

// Sets `rows` to the shape, in the change from `coef`. `scale` is a typical size of the surface.
void shape_rows(const SurfaceShape& shape, const CoefLayout& layout, const Vector& coef,
                double scale, Constraints& rows);

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_SURFACE_SHAPE_H_
