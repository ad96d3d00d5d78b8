#include "tensor/penalty_choice.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// Plain GCV now and then picks far too little penalty; dearer degrees of freedom prevent that.
constexpr double kDfInflation = 1.2;
// Penalties are sought within this many decades of the balance with the data.
constexpr double kDecades = 6;

}  // namespace

double gcv_score(const Field& field, const SurfaceFit& fit, double spent) {
  if (!fit.solved()) return kInfinity;
  const double size = field.observations();
  const double used = kDfInflation * fit.df + spent;
  // Fits that leave nothing over are ranked behind all others, the smaller first.
  if (used >= size) return 1e30 * used;
  return size *
         (std::log(std::max(fit.rss, 100 * field.resolution())) - 2 * std::log1p(-used / size));
}

SurfaceFit choose_penalties(Fitter& fitter, const Control& control, Mesh& mesh) {
  const Field& field = fitter.field();
  const double balance[] = {field.margin(0).balance(mesh[0].tau),
                            field.margin(1).balance(mesh[1].tau)};
  SurfaceFit best;
  double lowest = kInfinity;
  std::array<double, 2> best_at{};
  std::vector<std::array<double, 2>> tried;
  const auto improves = [&](const std::array<double, 2>& at) {
    if (std::max(std::abs(at[0]), std::abs(at[1])) > kDecades) return false;
    if (std::find(tried.begin(), tried.end(), at) != tried.end()) return false;
    tried.push_back(at);
    control.pulse(0);
    Mesh trial = mesh;
    for (int axis = 0; axis < 2; ++axis)
      trial[axis].lambda = balance[axis] * std::pow(10, at[axis]);
    SurfaceFit fit = fitter.fit(trial);
    const double score = gcv_score(field, fit, 0);
    if (!(score < lowest - 0.01)) return false;
    lowest = score;
    best_at = at;
    best = std::move(fit);
    mesh = trial;
    return true;
  };
  for (const double at : {2, 0, -2, -4}) improves({at, at});
  for (const double step : {2.0, 1.0, 0.5, 0.25}) {
    for (bool moved = true; moved;) {
      moved =
          improves({best_at[0] + step, best_at[1]}) || improves({best_at[0] - step, best_at[1]});
      moved |=
          improves({best_at[0], best_at[1] + step}) || improves({best_at[0], best_at[1] - step});
    }
  }
  return best;
}

}  // namespace knotwise
