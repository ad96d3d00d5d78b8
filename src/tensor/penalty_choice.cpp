#include "tensor/penalty_choice.h"

#include <algorithm>
#include <map>

#include "select/constants.h"

namespace knotwise {

double surface_error(const Field& field, const Dispersion& noise, const SurfaceFit& fit,
                     double spent) {
  if (!fit.solved()) return kInfinity;
  return prediction_error({std::max(fit.rss, field.negligible()), fit.df, spent},
                          field.observations(), {kDfInflation, noise.known, noise.least});
}

Lambdas balancing_lambdas(const Field& field, const Mesh& mesh) {
  Lambdas balance{};
  for (int axis = 0; axis < 2; ++axis) {
    if (field.margin(axis).degree() == 0) continue;
    const auto [gram, roughness] = field.margin(axis).gram_and_roughness(mesh[axis].tau);
    balance[axis] = field.weight_ratio() * balancing_lambda(gram, roughness);
  }
  return balance;
}

SurfaceFit choose_penalties(Fitter& fitter, const SurfaceMeasure& measure, Mesh& mesh) {
  const Field& field = fitter.field();
  const auto penalized = [&](const Lambdas& lambdas) {
    return Mesh{{{mesh[0].tau, lambdas[0]}, {mesh[1].tau, lambdas[1]}}};
  };
  std::map<Lambdas, SurfaceFit> fits;
  const auto fit = [&](const Lambdas& lambdas) {
    const Mesh trial = penalized(lambdas);
    return measure(trial, fits[lambdas] = fitter.fit(trial));
  };
  const LambdaScan scan{balancing_lambdas(field, mesh), -kSurfaceDecades, kSurfaceDecades,
                        kDecadeStride, kLeastPenaltyGain / field.observations()};
  const Lambdas best = search_lambdas(fit, scan, kSurfaceHalvings);
  if (fits[best].solved()) mesh = penalized(best);
  return fits[best];
}

}  // namespace knotwise
