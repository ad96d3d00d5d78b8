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

constexpr int kLines = kLatticeSteps + 1;

Vector lines_across(const Sites& sites) {
  Vector lines(kLines);
  for (int line = 0; line < kLines; ++line)
    lines[line] = sites.x[0] + (sites.x[sites.size - 1] - sites.x[0]) * line / kLatticeSteps;
  return lines;
}

// For each node, with x running fastest, the squared number of steps to one that has a point.
Vector squared_distances(const Field& field, const std::array<Vector, 2>& lines) {
  const auto line_of = [&](int axis, double place) {
    const Vector& own = lines[axis];
    return std::lround(kLatticeSteps * ((place - own.front()) / (own.back() - own.front())));
  };
  Vector distances(lines[0].size() * lines[1].size(), kInfinity);
  field.for_each_place(
      [&](double x, double y) { distances[line_of(0, x) + kLines * line_of(1, y)] = 0; });
  for (const int stride : {1, kLines}) {
    const Vector before = distances;
    for (int node = 0; node < length(before); ++node) {
      const int own = node / stride % kLines;
      for (int other = 0; other < kLines; ++other)
        distances[node] =
            std::min(distances[node], before[node + (other - own) * stride] + square(other - own));
    }
  }
  return distances;
}

}  // namespace

SurfaceScore::SurfaceScore(Fitter& fitter, const Control& control, const Dispersion& dispersion)
    : field_(fitter.field()), score_(control, field_.observations(), dispersion) {
  if (field_.range()) {
    lines_ = {lines_across(field_.margin(0).sites()), lines_across(field_.margin(1).sites())};
    nearness_ = squared_distances(field_, lines_);
    for (double& value : nearness_)
      value = 1 / std::max(std::sqrt(value) / (kNearData * kLatticeSteps), 1.0);
  }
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

// The greatest on the lattice.
double SurfaceScore::excursion(const Mesh& mesh, const SurfaceFit& fit) const {
  const std::optional<Range>& range = field_.range();
  if (!range) return 0;
  const auto prober = [&](int axis) {
    return Prober(mesh[axis].tau, field_.margin(axis).degree(), 0, Extrapolation::kLinear);
  };
  Vector values(nearness_.size());
  evaluate_grid({prober(0), prober(1)}, fit.coef.data(), lines_[0], lines_[1], values.data());
  double most = 0;
  for (int node = 0; node < length(values); ++node)
    most = std::max(most, nearness_[node] * range->excursion(values[node] + field_.centre()));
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
