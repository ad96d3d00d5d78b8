#include "model/term.h"

#include <algorithm>

namespace knotwise {
namespace {

// A B-spline's coefficient is the blossom of the polynomial at its inner knots. `bernstein` holds
// the polynomial's coefficients between the ends of the axis.
Vector on_knots(Vector bernstein, const Axis& axis) {
  if (axis.wraps) return Vector(axis.size(), bernstein[0]);
  while (length(bernstein) <= axis.degree) {
    const int raised = length(bernstein);
    bernstein.push_back(bernstein.back());
    for (int i = raised - 1; i > 0; --i)
      bernstein[i] += (bernstein[i - 1] - bernstein[i]) * i / raised;
  }
  Vector coef;
  for (int index = 0; index < axis.size(); ++index) {
    Vector points = bernstein;
    for (int level = 1; level <= axis.degree; ++level) {
      const double share =
          (axis.tau[index + level] - axis.tau.front()) / (axis.tau.back() - axis.tau.front());
      for (int i = 0; i + level <= axis.degree; ++i)
        points[i] += share * (points[i + 1] - points[i]);
    }
    coef.push_back(points[0]);
  }
  return coef;
}

}  // namespace

Axis Axis::bare(int new_degree) const {
  return {new_degree, clamped_knots({}, tau.front(), tau.back(), new_degree), lambda, {}, wraps};
}

Vector Axis::placed_values() const {
  Vector values;
  for (const int knot : placed) values.push_back(tau[knot]);
  return values;
}

// The choice of lambda adds a degree of freedom or two (Wood, Pya and Saefken 2016).
void Smooth::charge_search(double unbent) {
  constexpr double kLambdaDf = 2;
  search_df = placed() + (is_penalised() ? std::clamp(df - unbent, 0.0, kLambdaDf) : 0);
}

Axis axis_on(const Vector& fixed, const Vector& placed, double lower, double upper, int degree,
             double lambda) {
  Vector knots = fixed;
  knots.insert(knots.end(), placed.begin(), placed.end());
  std::sort(knots.begin(), knots.end());
  Axis axis{degree, clamped_knots(knots, lower, upper, degree), lambda, {}};
  mark_placed(fixed, axis);
  return axis;
}

void mark_placed(const Vector& fixed, Axis& axis) {
  for (const int knot : free_knots(axis.tau, axis.degree, fixed)) {
    if (axis.tau[knot - 1] < axis.tau[knot] && axis.tau[knot] < axis.tau[knot + 1])
      axis.placed.push_back(knot);
  }
}

void mark_breaks(const Vector& breaks, Axis& axis) {
  for (int knot = axis.degree + 1; knot < count_coef(axis.tau, axis.degree); ++knot) {
    if (axis.tau[knot] < axis.tau[knot + 1] &&
        std::binary_search(breaks.begin(), breaks.end(), axis.tau[knot]))
      axis.placed.push_back(knot);
  }
  std::sort(axis.placed.begin(), axis.placed.end());
}

// Each pass turns the table round, so that the next axis runs fastest.
void copy_polynomial(const Smooth& polynomial, Smooth& smooth) {
  Vector table = polynomial.coef;
  if (smooth.axes[0].degree == 0 && smooth.axes[0].size() == length(table)) {
    smooth.coef = std::move(table);
    return;
  }
  for (int side = 0; side < length(smooth.axes); ++side) {
    const int order = polynomial.axes[side].size();
    const std::size_t lines = table.size() / order;
    Vector next(lines * smooth.axes[side].size());
    for (std::size_t line = 0; line < lines; ++line) {
      const double* first = &table[line * order];
      const Vector coef = on_knots({first, first + order}, smooth.axes[side]);
      for (std::size_t i = 0; i < coef.size(); ++i) next[i * lines + line] = coef[i];
    }
    table = std::move(next);
  }
  smooth.coef = std::move(table);
}

}  // namespace knotwise
