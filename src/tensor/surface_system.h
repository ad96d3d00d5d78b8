// The matrices of a surface, for a model that has it as one term among others.
//
// Coefficients are numbered with x running fastest, and include the level. Nothing here needs the
// data to determine the surface.
#ifndef KNOTWISE_TENSOR_SURFACE_SYSTEM_H_
#define KNOTWISE_TENSOR_SURFACE_SYSTEM_H_

#include "tensor/field.h"
#include "tensor/surface_shape.h"

namespace knotwise {

// The penalty alone, as a band that is wide enough for the data's matrix too.
Skyline surface_penalty(const Field& field, const Mesh& mesh);

// Sets `rows` to the shape, in the change from `coef`. `scale` is a typical size of the surface.
void surface_constraints(const Field& field, const Mesh& mesh, const SurfaceShape& shape,
                         const Vector& coef, double scale, Constraints& rows);

// The Gauss-Newton matrix of data plus penalty, not factored: the band of the coefficients, then a
// dense border of the knots tau[free[0][i]] of x and then those of y, with exact columns. `free`
// rises, and has no repeated knots.
Skyline surface_information(const Field& field, const Mesh& mesh, const Vector& coef,
                            const std::array<Indices, 2>& free);

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_SURFACE_SYSTEM_H_
