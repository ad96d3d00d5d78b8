#include "model/density.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "select/constants.h"
#include "select/noise.h"
#include "select/outliers.h"
#include "select/score.h"

namespace knotwise {
namespace {

double profile_at(const Profile& profile, double x) {
  const int next = count_below(profile.x.data(), length(profile.x), x);
  if (next == 0 || next == length(profile.x)) return profile.variances[std::max(next - 1, 0)];
  const double share = (x - profile.x[next - 1]) / (profile.x[next] - profile.x[next - 1]);
  return (1 - share) * profile.variances[next - 1] + share * profile.variances[next];
}

// Moves the change of size along a variable from the `residuals` to the `sizes`.
void take_out_profile(const Data& data, const Variable& variable, Vector& residuals,
                      Vector& sizes) {
  Vector x;
  Vector read;
  for (int rank = 0; rank < data.size; rank += data.size / kMostDensityRows + 1) {
    const int row = variable.row_at(rank);
    // A row that the fit passes through says nothing of the size of the noise.
    if (residuals[row] == 0) continue;
    x.push_back(variable.x[row]);
    read.push_back(residuals[row]);
  }
  const Profile profile = learn_profile(x, read, Vector(x.size(), 1.0));
  if (profile.x.empty()) return;
  const double usual = median(profile.variances);
  for (int row = 0; row < data.size; ++row) {
    const double size = std::sqrt(profile_at(profile, variable.x[row]) / usual);
    sizes[row] *= size;
    residuals[row] /= size;
  }
}

// From the stretch that holds the nearest few on either side (Siddiqui 1960). Their number is
// close to that of Hall and Sheather (1988) for normal noise.
double density_at_zero(const Vector& residuals, double tau) {
  std::array<Vector, 2> sides;
  for (const double residual : residuals) {
    if (residual != 0) sides[residual > 0 ? 1 : 0].push_back(std::abs(residual));
  }
  const double rows = length(sides[0]) + length(sides[1]);
  const int wanted = static_cast<int>(
      std::ceil(kDensityReach * std::pow(std::max(rows * std::min(tau, 1 - tau), 1.0), 2.0 / 3)));
  double width = 0;
  int held = 0;
  for (Vector& side : sides) {
    // The far half of a side lies in the tail.
    const int count = std::min(wanted, (length(side) + 1) / 2);
    if (count == 0) continue;
    std::nth_element(side.begin(), side.begin() + count - 1, side.end());
    width += side[count - 1];
    held += count;
  }
  return held > 0 ? held / rows / width : kInfinity;
}

// The largest residual of a row that the fit passes through. The usual size is that of the others,
// since those rows may be the majority. Where they tie at the quantile, the solver leaves more.
double passing_size(const Data& data, const Vector& residuals, Vector sizes) {
  const double mean = std::accumulate(sizes.begin(), sizes.end(), 0.0) / length(sizes);
  const auto is_solved = [&](double size) { return size < kSolvedShare * mean; };
  sizes.erase(std::remove_if(sizes.begin(), sizes.end(), is_solved), sizes.end());
  int passed = 0;
  int repeats = 0;
  for (int row = 0, last = -1; row < data.size; ++row) {
    if (data.weight(row) == 0 || std::abs(residuals[row]) > kTiedShare * mean) continue;
    ++passed;
    repeats += last >= 0 && data.y[row] == data.y[last] ? 1 : 0;
    last = row;
  }
  return std::max(kPassingShare * median(sizes), 2 * repeats > passed ? kTiedShare * mean : 0);
}

}  // namespace

Densities densities_at(const Data& data, const double* eta, double tau, bool may_vary) {
  Vector residuals(data.size, 0.0);
  Vector used;
  double largest = 0;
  for (int row = 0; row < data.size; ++row) {
    if (data.weight(row) == 0) continue;
    residuals[row] = data.y[row] - eta[row];
    used.push_back(std::abs(residuals[row]));
    largest = std::max(largest, std::abs(eta[row]));
  }
  Densities densities{Vector(data.size, 1.0), 0,
                      passing_size(data, residuals, used) + kRoundingShare * largest + 1e-150};
  for (double& residual : residuals) residual = std::abs(residual) > densities.zero ? residual : 0;
  for (const Variable& variable : data.variables) {
    if (may_vary) take_out_profile(data, variable, residuals, densities.at);
  }
  double density = density_at_zero(residuals, tau);
  // A polynomial can pass through so few rows whatever their noise, and their own range stands in.
  if (density == kInfinity && length(used) <= kMaxOrder)
    density = 1 / Range(used_responses(data).data(), length(used)).width();
  density = std::min(density, 1 / densities.zero);
  for (int row = 0; row < data.size; ++row) {
    densities.at[row] = density / densities.at[row];
    densities.mean += data.weight(row) * densities.at[row];
  }
  densities.mean /= sum_of_weights(data.w, data.size);
  return densities;
}

}  // namespace knotwise
