#include "tensor/penalty_choice.h"

#include <algorithm>
#include <map>

namespace knotwise {
namespace {

// The two penalties multiply, so rounding allows each half the decades that a curve's has. Fits are
// dear, so the scan is coarse and ends at a quarter of a decade.
constexpr int kScannedDecades = 4;
constexpr int kStride = 2;
constexpr int kHalvings = 3;
// A step must gain this share of the variance of the noise.
constexpr double kLeastGain = 0.01;

LambdaRule rule_for(const NoiseLevel& noise) {
  return {kDfInflation, noise.dispersion, kHalvings, noise.least_variance};
}

FitSize size_of(const Field& field, const SurfaceFit& fit, double spent) {
  if (!fit.solved()) return {};
  return {std::max(fit.rss, field.negligible()), fit.df, spent};
}

}  // namespace

double surface_score(const Field& field, const NoiseLevel& noise, const SurfaceFit& fit,
                     double spent) {
  return prediction_error(size_of(field, fit, spent), field.observations(), rule_for(noise));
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

SurfaceFit choose_penalties(Fitter& fitter, const NoiseLevel& noise, Mesh& mesh) {
  const Field& field = fitter.field();
  const auto penalized = [&](const Lambdas& lambdas) {
    return Mesh{{{mesh[0].tau, lambdas[0]}, {mesh[1].tau, lambdas[1]}}};
  };
  std::map<Lambdas, SurfaceFit> fits;
  const auto fit = [&](const Lambdas& lambdas) {
    return size_of(field, fits[lambdas] = fitter.fit(penalized(lambdas)), 0);
  };
  const LambdaScan scan{balancing_lambdas(field, mesh), -kScannedDecades, kScannedDecades, kStride,
                        kLeastGain / field.observations()};
  const Lambdas best = search_lambdas(fit, field.observations(), scan, rule_for(noise));
  if (fits[best].solved()) mesh = penalized(best);
  return fits[best];
}

}  // namespace knotwise
