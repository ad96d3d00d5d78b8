#include "select/variance.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "select/constants.h"

namespace knotwise {
namespace {

double sum_of(const Vector& values) { return std::accumulate(values.begin(), values.end(), 0.0); }

// Moving sums whose weights fall by `decay` a bin, of the other bins only.
Vector sums_around(const Vector& values, double decay) {
  const int bins = length(values);
  Vector sums(bins, 0.0);
  for (const int heading : {1, -1}) {
    double sum = 0;
    for (int step = 0, bin = heading > 0 ? 0 : bins - 1; step < bins; ++step, bin += heading) {
      sums[bin] += sum;
      sum = decay * (sum + values[bin]);
    }
  }
  return sums;
}

// Twice the negative normal log-likelihood of each bin under the variance of the others.
double held_out_misfit(const Bins& bins, double decay) {
  const Vector squares = sums_around(bins.squares, decay);
  const Vector df = sums_around(bins.df, decay);
  double misfit = 0;
  for (int bin = 0; bin < length(df); ++bin) {
    const double expected = squares[bin] / df[bin];
    misfit += bins.df[bin] * std::log(expected) + bins.squares[bin] / expected;
  }
  return misfit;
}

// The exponential trend of greatest likelihood, up to a factor, by Fisher's scoring. The later
// steps are halved, so that they cannot circle.
Vector trend_of(const Bins& bins) {
  constexpr int kSteps = 8;
  constexpr double kUniformVariance = 1.0 / 12;
  const int count = length(bins.df);
  Vector place(count);
  for (int bin = 0; bin < count; ++bin) place[bin] = static_cast<double>(bin) / count;
  const double centre = dot(bins.df.data(), place.data(), count) / sum_of(bins.df);
  Vector trend(count, 1.0);
  double slope = 0;
  for (int step = 0; step < kSteps; ++step) {
    double total = 0;
    double pull = 0;
    for (int bin = 0; bin < count; ++bin) {
      total += bins.squares[bin] / trend[bin];
      pull += bins.squares[bin] / trend[bin] * (place[bin] - centre);
    }
    slope += pull / total / kUniformVariance / (2 * step < kSteps ? 1 : 2);
    const double ratio = std::exp(slope / count);
    for (int bin = 1; bin < count; ++bin) trend[bin] = trend[bin - 1] * ratio;
  }
  return trend;
}

// Sets `variances` to the best moving mean about `trend` whose misfit is below `least`, if any, and
// lowers `least` to that.
void improve(const Bins& bins, const Vector& trend, double cost, double& least, Vector& variances) {
  const int count = length(bins.df);
  Bins relative = bins;
  for (int bin = 0; bin < count; ++bin) {
    relative.squares[bin] /= trend[bin];
    cost += bins.df[bin] * std::log(trend[bin]);
  }
  // The last reach is long enough to be all but constant.
  for (int doublings = 0; std::ldexp(kShortestReach, doublings - 2) < count; ++doublings) {
    const double decay = std::exp(-1 / std::ldexp(kShortestReach, doublings));
    const double misfit = cost + held_out_misfit(relative, decay);
    if (!(misfit < least)) continue;
    least = misfit;
    const Vector squares = sums_around(relative.squares, decay);
    const Vector df = sums_around(bins.df, decay);
    for (int bin = 0; bin < count; ++bin) {
      variances[bin] =
          trend[bin] * (squares[bin] + relative.squares[bin]) / (df[bin] + bins.df[bin]);
    }
  }
}

}  // namespace

Vector variances_of(Bins bins, bool may_vary) {
  const int count = length(bins.df);
  const double df = sum_of(bins.df);
  const double mean = sum_of(bins.squares) / df;
  Vector variances(count, mean);
  if (!may_vary || count < kLeastBins || !(mean > 0)) return variances;
  add_multiple(bins.squares.data(), bins.df.data(), kLeastVarianceShare * mean, count);
  double least = held_out_misfit(bins, 1) - std::max(kVarianceMargin, kVarianceShare * df);
  improve(bins, Vector(count, 1.0), 0, least, variances);
  // The slope is not held out, and so pays Akaike's price.
  improve(bins, trend_of(bins), 2, least, variances);
  return variances;
}

Vector own_variances(Bins bins) {
  const int count = length(bins.df);
  const double mean = sum_of(bins.squares) / sum_of(bins.df);
  Vector variances(count);
  double gain = 0;
  for (int bin = 0; bin < count; ++bin) {
    variances[bin] = std::max(bins.squares[bin] / bins.df[bin], kLeastVarianceShare * mean);
    gain += bins.df[bin] * std::log(mean / variances[bin]);
  }
  return gain > kVarianceMargin + 2 * (count - 1) ? variances : Vector(count, mean);
}

// By Laplace's likelihood, which a few wild rows sway less than the normal one.
double growth_with_weight(const Vector& residuals, const Vector& weights) {
  const int count = length(weights);
  if (std::equal(weights.begin() + std::min(count, 1), weights.end(), weights.begin())) return 0;
  Vector logs(count);
  std::transform(weights.begin(), weights.end(), logs.begin(),
                 [](double w) { return std::log(w); });
  const double centre = sum_of(logs) / count;
  const auto misfit = [&](double power) {
    double sum = 0;
    for (int row = 0; row < count; ++row)
      sum += std::abs(residuals[row]) * std::exp((centre - logs[row]) * power / 2);
    return 2 * count * std::log(sum);
  };
  double best = 0;
  double least = misfit(0) - std::max(kVarianceMargin, kVarianceShare * count);
  for (int step = 1; step <= kPowerSteps; ++step) {
    const double power = static_cast<double>(step) / kPowerSteps;
    const double found = misfit(power);
    if (!(found < least)) continue;
    least = found;
    best = power;
  }
  return best;
}

}  // namespace knotwise
