#include "tensor/surface_shape.h"

#include <limits>

namespace knotwise {
namespace {

// A shortfall below this share of the size of the surface is rounding.
constexpr double kShapeRounding = 1e-10;

}  // namespace

// Coefficients that rise, or are not negative, make a surface that does the same (Schuetze
// 1997, 5.2).
void shape_rows(const SurfaceShape& shape, const CoefLayout& layout, const Vector& coef,
                double scale, Constraints& rows) {
  const double tolerance = kShapeRounding * scale + std::numeric_limits<double>::min();
  const double difference[] = {1, -1};
  rows.clear();
  for (int at = 0; at < length(coef); ++at) {
    const auto add_slope = [&](int before, int sign) {
      if (sign == 0) return;
      const int index[] = {at, before};
      rows.add(index, difference, 2, sign, {sign * (coef[before] - coef[at]), tolerance, false, 0});
    };
    if (at >= layout.fast_size) add_slope(at - layout.fast_size, shape.slope[1 - layout.fast_axis]);
    if (at % layout.fast_size > 0) add_slope(at - 1, shape.slope[layout.fast_axis]);
    if (shape.nonnegative) {
      rows.add(&at, difference, 1, 1, {-layout.level - coef[at], tolerance, false, 0});
    }
  }
}

}  // namespace knotwise
