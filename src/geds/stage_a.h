// Geometrically designed splines (Kaishev, Dimitrova, Haberman and Verrall 2016, section 3).
#ifndef KNOTWISE_GEDS_STAGE_A_H_
#define KNOTWISE_GEDS_STAGE_A_H_

#include <functional>

#include "optimize/control.h"

namespace knotwise {

enum class GedsStop { kRatio, kGcv, kSure };

struct GedsSettings {
  double beta = 0;
  double alpha_exit = 0;
  int q = 0;
  GedsStop stop = GedsStop::kRatio;
  // The ratio rule also stops at knots that each take less than this off the deviance.
  double least_gain = 0;
};

struct StageA {
  Vector inserted;  // every knot tried, in order
  Vector deviance;  // with none, one, two, ... of them
  int kept = 0;
  Status status = Status::kStoppingRule;
};

// A linear fit to be broken: `refit` returns the deviance on `tau`, infinite if there is no fit,
// and writes the residuals by site.
using LinearRefit = std::function<double(const Vector& tau, double* residuals)>;

// The least-squares refit of a sample of degree 1.
LinearRefit least_squares_refit(const Problem& problem);

StageA run_stage_a(const Sample& sample, double lower, double upper, const LinearRefit& refit,
                   const GedsSettings& settings, const Control& control);

}  // namespace knotwise

#endif  // KNOTWISE_GEDS_STAGE_A_H_
