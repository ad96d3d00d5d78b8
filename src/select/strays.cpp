#include "select/strays.h"

#include <algorithm>
#include <cmath>

#include "select/noise.h"

namespace knotwise {
namespace {

constexpr int kNeighbourhood = 20;

// How far a site is above the higher of its neighbours or, if negative, below the lower.
double prominence(const double* y, int site) {
  return y[site] - std::min(std::max(y[site], std::min(y[site - 1], y[site + 1])),
                            std::max(y[site - 1], y[site + 1]));
}

// The standard deviation of the noise at a site, from the median step around it.
double local_noise(const Sample& sample, int site) {
  const int first = std::max(site - kNeighbourhood, 0);
  const int count = std::min(site + kNeighbourhood, sample.size() - 1) - first;
  double steps[2 * kNeighbourhood];
  for (int i = 0; i < count; ++i)
    steps[i] = std::abs(sample.y()[first + i + 1] - sample.y()[first + i]);
  std::nth_element(steps, steps + count / 2, steps + count);
  return steps[count / 2] / 0.954;
}

// The mean rise towards a site over the two sites beyond each neighbour, extended to the gap that
// is left if that is the longer.
double flank(const Sample& sample, int site) {
  const double* x = sample.x();
  double sum = 0;
  for (const int side : {-1, 1}) {
    const int near = site + side;
    const int far = std::clamp(site + 3 * side, 0, sample.size() - 1);
    if (far == near) continue;
    const double stretch = std::max(2 * (x[site] - x[near]) / (x[near] - x[far]), 1.0);
    sum += (sample.y()[near] - sample.y()[far]) * std::min(stretch, 4.0);
  }
  return sum / 2;
}

// The size of a site in standard deviations if it is a stray of over `least` of them; otherwise 0.
double stray_size(const Sample& sample, int site, double variance, double least) {
  const double height = prominence(sample.y(), site);
  if (square(height) * sample.weight(site) <= square(least) * variance) return 0;
  const double noise =
      std::max(std::sqrt(variance / sample.weight(site)), local_noise(sample, site));
  const double support = height > 0 ? flank(sample, site) : -flank(sample, site);
  const bool borne_out = support > std::max(std::abs(height) / 6, 3 * noise);
  return borne_out || std::abs(height) <= least * noise ? 0 : std::abs(height) / noise;
}

}  // namespace

Vector weights_against_strays(const Sample& sample) {
  const int size = sample.size();
  // A site that is the mean of many rows is no single point.
  if (size < kNeighbourhood || sample.observations() > 1.25 * size) return {};
  const double variance = rough_variance(sample);
  if (!(variance * size > 1e-12 * sample.total_squares())) return {};
  const double beyond_chance = std::sqrt(2 * std::log(size)) + 1;
  int site = 1;
  while (site + 1 < size && stray_size(sample, site, variance, beyond_chance) == 0) ++site;
  if (site + 1 == size) return {};

  constexpr double kOrdinary = 2.5;
  Vector weights(size);
  for (site = 0; site < size; ++site) {
    const bool inner = site > 0 && site + 1 < size;
    const double stray = inner ? stray_size(sample, site, variance, kOrdinary) : 0;
    weights[site] = sample.weight(site) * (stray > 0 ? square(kOrdinary / stray) : 1);
  }
  return weights;
}

}  // namespace knotwise
