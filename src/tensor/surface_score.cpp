#include "tensor/surface_score.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"
#include "tensor/evaluate.h"
#include "tensor/penalty_choice.h"

namespace knotwise {
namespace {

// This multiple of the balancing penalty leaves only what the penalty ignores of a polynomial.
constexpr double kAllButLimit = 1e4;

}  // namespace

SurfaceScore::SurfaceScore(Fitter& fitter, const Control& control, const Dispersion& dispersion)
    : field_(fitter.field()), score_(control, field_.observations(), dispersion) {
  Mesh bare;
  for (int axis = 0; axis < 2; ++axis) {
    const Margin& margin = field_.margin(axis);
    bare[axis].tau = clamped_knots({}, margin.lower(), margin.upper(), margin.degree());
  }
  const Lambdas balance = balancing_lambdas(field_, bare);
  for (int axis = 0; axis < 2; ++axis) bare[axis].lambda = kAllButLimit * balance[axis];
  const SurfaceFit fit = fitter.fit(bare);
  if (fit.solved()) ignored_log_det_ = log_det_over_prior(bare, fit);
}

// The Gram matrix alone may be singular, so the eigenvalues are relative to a sum of the two.
const SurfaceScore::Spectrum& SurfaceScore::spectrum(int axis, const Vector& tau) {
  Spectrum& found = spectra_[axis];
  if (found.tau == tau) return found;
  const Margin& margin = field_.margin(axis);
  auto [sum, roughness] = margin.gram_and_roughness(tau);
  const double balance = balancing_lambda(sum, roughness);
  sum.add(roughness, balance);
  found = {tau, {}, {}, -kInfinity, std::min(margin.degree(), 2)};
  if (sum.factor(0) >= 0) return found;
  found.log_det = sum.log_determinant();
  found.roughness = relative_eigenvalues(roughness, sum);
  for (int i = 0; i < sum.size(); ++i) {
    double& value = found.roughness[i];
    value = i < found.ignored ? 0 : std::max(value, kEpsilon / balance);
    found.gram.push_back(std::max(1 - balance * value, 0.0));
  }
  return found;
}

double SurfaceScore::log_det_over_prior(const Mesh& mesh, const SurfaceFit& fit) {
  const Spectrum& x = spectrum(0, mesh[0].tau);
  const Spectrum& y = spectrum(1, mesh[1].tau);
  if (x.gram.empty() || y.gram.empty()) return kInfinity;
  double prior = length(y.gram) * x.log_det + length(x.gram) * y.log_det;
  for (int i = 0; i < length(x.gram); ++i) {
    const double along = mesh[0].lambda * x.roughness[i];
    for (int j = i < x.ignored ? y.ignored : 0; j < length(y.gram); ++j) {
      const double across = mesh[1].lambda * y.roughness[j];
      prior += std::log(field_.density() * (along * y.gram[j] + across * (x.gram[i] + along)));
    }
  }
  return fit.log_det - prior;
}

// The greatest, on a lattice over the rectangle that the points span.
double SurfaceScore::excursion(const Mesh& mesh, const SurfaceFit& fit) const {
  const std::optional<Range>& range = field_.range();
  if (!range) return 0;
  const auto prober = [&](int axis) {
    return Prober(mesh[axis].tau, field_.margin(axis).degree(), 0, Extrapolation::kLinear);
  };
  std::array<Vector, 2> lines;
  for (int axis = 0; axis < 2; ++axis) {
    const Sites sites = field_.margin(axis).sites();
    for (int line = 0; line <= kLatticeSteps; ++line)
      lines[axis].push_back(sites.x[0] +
                            (sites.x[sites.size - 1] - sites.x[0]) * line / kLatticeSteps);
  }
  Vector values(lines[0].size() * lines[1].size());
  evaluate_grid({prober(0), prober(1)}, fit.coef.data(), lines[0], lines[1], values.data());
  double most = 0;
  for (const double value : values)
    most = std::max(most, range->excursion(value + field_.centre()));
  return most;
}

double SurfaceScore::operator()(const Mesh& mesh, const SurfaceFit& fit, const Freedom& freedom) {
  if (!fit.solved()) return kInfinity;
  Evidence evidence;
  evidence.objective = std::max(fit.rss + fit.roughness, field_.negligible());
  evidence.unpenalised = length(fit.coef);
  evidence.excursion = excursion(mesh, fit);
  evidence.freedom = freedom;
  if (mesh[0].lambda > 0) {
    evidence.occam = std::max(log_det_over_prior(mesh, fit) - ignored_log_det_, 0.0);
    evidence.unpenalised = spectra_[0].ignored * spectra_[1].ignored;
  }
  return score_(evidence);
}

}  // namespace knotwise
