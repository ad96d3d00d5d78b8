// Values, partial derivatives and standard errors of a surface.
#ifndef KNOTWISE_SURFACE_EVALUATE_H_
#define KNOTWISE_SURFACE_EVALUATE_H_

#include "surface/knot_terms.h"

namespace knotwise {

// The order is that of extrapolation_code() in R.
enum class Beyond { kLinear, kConstant, kPolynomial };

// A value or a derivative at a point of one axis, as a linear map of what lives on its span.
struct Probe {
  int span = 0;
  Polynomial powers{};   // applied to a polynomial in the span's Frame
  Polynomial splines{};  // applied to B-spline coefficients
};

class Prober {
 public:
  Prober(Vector tau, int degree, int deriv, Beyond rule);

  int order() const { return degree_ + 1; }
  int size() const { return count_coef(tau_, degree_); }
  // NaN gives NaN.
  Probe at(double x) const;

 private:
  Vector tau_;
  int degree_;
  int deriv_;
  Beyond rule_;
  Vector bases_;  // by span
};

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

#endif  // KNOTWISE_SURFACE_EVALUATE_H_
