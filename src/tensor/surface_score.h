// The fits of a surface, as the score in select/score.h sees them.
#ifndef KNOTWISE_TENSOR_SURFACE_SCORE_H_
#define KNOTWISE_TENSOR_SURFACE_SCORE_H_

#include "tensor/fitter.h"

namespace knotwise {

class SurfaceScore {
 public:
  // `fitter` and `control` must outlive this.
  SurfaceScore(Fitter& fitter, const Control& control, const Dispersion& dispersion);

  // The mesh has a penalty on both axes, or on neither.
  double operator()(const Mesh& mesh, const SurfaceFit& fit, const Freedom& freedom);

 private:
  // An axis in the basis that makes its Gram matrix and its penalty diagonal.
  struct Spectrum {
    Vector tau;
    Vector gram;
    Vector roughness;    // at a lambda of 1
    double log_det = 0;  // of the change of basis
    int ignored = 0;     // the first so many have no roughness
  };

  const Spectrum& spectrum(int axis, const Vector& tau);
  double log_det_over_prior(const Mesh& mesh, const SurfaceFit& fit);
  double excursion(const Mesh& mesh, const SurfaceFit& fit) const;

  const Field& field_;
  Score score_;
  std::array<Spectrum, 2> spectra_;
  // A lattice over the rectangle that the points span, and what an excursion counts at each node.
  std::array<Vector, 2> lines_;
  Vector nearness_;
  double ignored_log_det_ = 0;  // of the data, on the surfaces that the penalty ignores
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_SURFACE_SCORE_H_
