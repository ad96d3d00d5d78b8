// Values, partial derivatives and standard errors of a surface.
#ifndef KNOTWISE_TENSOR_EVALUATE_H_
#define KNOTWISE_TENSOR_EVALUATE_H_

#include "spline/probe.h"
#include "tensor/knot_terms.h"

namespace knotwise {

using Probers = std::array<Prober, 2>;

// In `coef`, and in the values on a grid, x runs fastest.
void evaluate_points(const Probers& probers, const double* coef, const double* x, const double* y,
                     std::size_t size, double* values);
void evaluate_grid(const Probers& probers, const double* coef, const Vector& x, const Vector& y,
                   double* values);

// The variance of a fitted surface, from the model linearised in its coefficients and placed knots.
class Uncertainty {
 public:
  // `placed` has indices into the tau of each axis, and `variance` is that of the noise.
  Uncertainty(const Field& field, const Mesh& mesh, const Vector& coef,
              const std::array<Indices, 2>& placed, double variance);

  // In units of the variance of the noise.
  double at(const Probe& x, const Probe& y);

 private:
  int axis_;
  CellSystem system_;
  CellSolution solution_;
  Skyline inverse_;
  // `cross` holds how the coefficients follow each knot, and `gram` is factored.
  std::unique_ptr<KnotTerms> knots_;
  std::array<int, 2> cell_{-1, -1};
  std::vector<KnotTerms::Derivative> derivatives_;  // on that cell
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_EVALUATE_H_
