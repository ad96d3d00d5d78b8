// Values and partial derivatives of a surface.
#ifndef KNOTWISE_TENSOR_EVALUATE_H_
#define KNOTWISE_TENSOR_EVALUATE_H_

#include "spline/probe.h"

namespace knotwise {

using Probers = std::array<Prober, 2>;

// In `coef`, and in the values on a grid, x runs fastest.
void evaluate_points(const Probers& probers, const double* coef, const double* x, const double* y,
                     std::size_t size, double* values);
void evaluate_grid(const Probers& probers, const double* coef, const Vector& x, const Vector& y,
                   double* values);

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_EVALUATE_H_
