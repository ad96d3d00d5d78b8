// The entry point for a surface: choose its knots and penalties in the way asked for, and fit it.
#ifndef KNOTWISE_TENSOR_SURFACE_TASK_H_
#define KNOTWISE_TENSOR_SURFACE_TASK_H_

#include "tensor/cell_system.h"
#include "tensor/mesh_search.h"

namespace knotwise {

enum class Smoothing {
  kGiven,
  kGcv,
  kIfNeeded,  // none, unless empty cells leave the surface ill determined
  kIfBetter,  // also if it scores better, on the placed knots or on even ones
  kOnly,      // on even knots, with no search for others
};

struct SurfaceTask {
  std::array<AxisRequest, 2> axes;
  Smoothing smoothing = Smoothing::kGiven;
  SurfaceShape shape;
  int most_banded_knots = 0;  // for an automatic axis, where the fit does not split by axis
  Dispersion dispersion;
};

struct SurfaceReport {
  Mesh mesh;
  SurfaceFit fit;
  Status status = Status::kNothingToMove;
  int iterations = 0;
  // By axis: a B-spline that the axis's own sites do not determine, or -1.
  std::array<int, 2> undetermined{-1, -1};
  bool sparse = false;  // whether cells with too few points have no penalty to hold them
};

// `fitter` knows nothing of the shape.
SurfaceReport run_surface(Fitter& fitter, const SurfaceTask& task, const Control& control);

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_SURFACE_TASK_H_
