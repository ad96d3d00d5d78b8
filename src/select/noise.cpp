#include "select/noise.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// The divided difference over `count` sites, squared and scaled to the variance at unit weight.
double squared_difference(const Sample& sample, int first, int count) {
  const double* x = sample.x() + first;
  const double* y = sample.y() + first;
  const double unit = 1 / (x[count - 1] - x[0]);
  double difference = 0;
  double variance = 0;
  for (int i = 0; i < count; ++i) {
    double product = 1;
    for (int j = 0; j < count; ++j) product *= j == i ? 1 : (x[i] - x[j]) * unit;
    difference += (y[i] - y[0]) / product;
    variance += 1 / (square(product) * sample.weight(first + i));
  }
  const double scaled = square(difference) / variance;
  return std::isfinite(scaled) ? scaled : 0;
}

double quantile(Vector& values, double share) {
  const auto at = values.begin() + static_cast<int>(share * (length(values) - 1));
  std::nth_element(values.begin(), at, values.end());
  return *at;
}

// The mean weighted squared residual in each of `bins` runs of equally many sites.
Vector binned_variances(const Sample& sample, const Solution& solution, int bins) {
  Vector variances(bins, 0.0);
  const double per_bin = static_cast<double>(sample.size()) / bins;
  for (int bin = 0, span = 0; bin < bins; ++bin) {
    const int first = static_cast<int>(bin * per_bin);
    const int last = bin + 1 == bins ? sample.size() : static_cast<int>((bin + 1) * per_bin);
    for (int site = first; site < last;) {
      while (solution.first_site[span + 1] <= site) ++span;
      const int end = std::min(last, solution.first_site[span + 1]);
      double moments[moment_count(kMaxOrder)];
      sample.moments(site, end, Frame(solution.from(span), solution.to(span)), moments);
      const int order = solution.order;
      const Polynomial piece = solution.piece(span);
      double squares = moments[square_sum_at(order)];
      for (int a = 0; a < order; ++a) {
        squares += piece[a] * (dot(moments + a, piece.data(), order) -
                               2 * moments[response_moments_at(order) + a]);
      }
      // Each span uses up about two residuals, for a coefficient and a knot.
      const int sites = solution.first_site[span + 1] - solution.first_site[span];
      variances[bin] += std::max(squares, 0.0) / std::max(1 - 2.0 / sites, 0.5);
      site = end;
    }
    variances[bin] /= last - first;
  }
  return variances;
}

// A moving mean whose weights fall by `decay` a bin. With `without_own`, of the other bins only.
Vector smooth(const Vector& values, double decay, bool without_own) {
  const int bins = length(values);
  Vector sums = without_own ? Vector(bins, 0.0) : values;
  Vector masses(bins, without_own ? 0 : 1);
  for (const int heading : {1, -1}) {
    double sum = 0;
    double mass = 0;
    for (int step = 0, bin = heading > 0 ? 0 : bins - 1; step < bins; ++step, bin += heading) {
      sums[bin] += sum;
      masses[bin] += mass;
      sum = decay * (sum + values[bin]);
      mass = decay * (mass + 1);
    }
  }
  for (int bin = 0; bin < bins; ++bin) sums[bin] /= masses[bin];
  return sums;
}

// Twice the negative normal log-likelihood, per site, of each bin under the others' variance.
double held_out_misfit(const Vector& variances, double decay) {
  const Vector expected = smooth(variances, decay, true);
  double misfit = 0;
  for (int bin = 0; bin < length(variances); ++bin) {
    misfit += std::log(expected[bin]) + variances[bin] / expected[bin];
  }
  return misfit / length(variances);
}

}  // namespace

double rough_variance(const Sample& sample) {
  const int replicates = sample.observations() - sample.size();
  if (replicates >= std::min(sample.size(), 30)) return sample.scatter() / replicates;
  const int count = std::min(sample.size(), 5);
  Vector squares;
  for (int first = 0; first + count <= sample.size(); first += sample.size() / 1500 + 1) {
    squares.push_back(squared_difference(sample, first, count));
  }
  // The median of a chi-squared variable is 0.455. The upper decile, at half its weight, steps in
  // for data that are mostly one repeated value.
  return std::max(quantile(squares, 0.5) / 0.455, quantile(squares, 0.9) / (4 * 2.706));
}

Vector equalizing_weights(const Sample& sample, const Solution& solution) {
  const int sites = sample.size();
  const int bins = std::min(sites / 5, 200);
  if (bins < 6) return {};
  Vector variances = binned_variances(sample, solution, bins);
  double mean = 0;
  for (const double variance : variances) mean += variance / bins;
  if (!(mean * sites > 1e-10 * sample.total_squares())) return {};
  // No stretch, however quiet, is trusted over 500 times more than the average.
  for (double& variance : variances) variance = variance / mean + 0.002;

  // A changing variance must win by more than chance could, and by enough to matter.
  double best_decay = 1;
  double best = held_out_misfit(variances, 1) - std::max(10.0 / sites, 0.02);
  for (double reach = 0.75; reach < bins / 2.0; reach *= 2) {
    const double decay = std::exp(-1 / reach);
    const double misfit = held_out_misfit(variances, decay);
    if (misfit < best) {
      best = misfit;
      best_decay = decay;
    }
  }
  if (best_decay == 1) return {};
  variances = smooth(variances, best_decay, false);
  Vector weights(sites);
  for (int site = 0; site < sites; ++site) {
    const double place = std::clamp((site + 0.5) * bins / sites - 0.5, 0.0, bins - 1.0);
    const int bin = std::min(static_cast<int>(place), bins - 2);
    const double share = place - bin;
    weights[site] =
        sample.weight(site) / ((1 - share) * variances[bin] + share * variances[bin + 1]);
  }
  return weights;
}

}  // namespace knotwise
