#include "model/theta.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {
namespace {

constexpr double kLeastTheta = 1e-6;
// The root is found to this share of theta, in so many steps at most.
constexpr double kThetaPrecision = 1e-10;
constexpr int kMostThetaSteps = 100;
// From here on the series of the digamma function is good to ten digits.
constexpr double kSeriesStart = 16;

// The digamma function less the logarithm.
double digamma_rest(double x) {
  double sum = 0;
  double shifted = x;
  for (; shifted < kSeriesStart; ++shifted) sum -= 1 / shifted;
  const double inverse = 1 / square(shifted);
  return sum + (shifted > x ? std::log(shifted / x) : 0) - 0.5 / shifted -
         inverse * (1.0 / 12 - inverse * (1.0 / 120 - inverse / 252));
}

// Of the log likelihood in theta, times its square, which stays clear of zero as theta grows.
double slope_at(const Data& data, const Vector& means, double theta) {
  allow_interrupt();
  const double own = digamma_rest(theta);
  double sum = 0;
  for (int row = 0; row < data.size; ++row) {
    if (data.weight(row) == 0) continue;
    const double excess = (data.y[row] - means[row]) / (theta + means[row]);
    const double rest = data.y[row] > 0 ? digamma_rest(theta + data.y[row]) - own : 0;
    sum += data.weight(row) * (rest + std::log1p(excess) - excess);
  }
  return sum * theta * (1 + theta);
}

}  // namespace

// By false position in the logarithm, halving the end that stays (the Illinois method).
double likeliest_theta(const Data& data, const Vector& means) {
  const auto slope = [&](double place) { return slope_at(data, means, std::exp(place)); };
  double last = 0;
  double last_slope = slope(last);
  double other = last;
  double other_slope = last_slope;
  for (const double step = last_slope > 0 ? 2 : -2; last_slope * step > 0;) {
    if (std::exp(last) >= kMostTheta || std::exp(last) <= kLeastTheta)
      return std::clamp(std::exp(last), kLeastTheta, kMostTheta);
    other = last;
    other_slope = last_slope;
    last += step;
    last_slope = slope(last);
  }
  for (int step = 0; step < kMostThetaSteps && last_slope != 0; ++step) {
    const double next = last - last_slope * (last - other) / (last_slope - other_slope);
    if (!(std::abs(next - last) > kThetaPrecision)) break;
    const double next_slope = slope(next);
    const bool has_crossed = next_slope * last_slope < 0;
    other = has_crossed ? last : other;
    other_slope = has_crossed ? last_slope : other_slope / 2;
    last = next;
    last_slope = next_slope;
  }
  return std::clamp(std::exp(last), kLeastTheta, kMostTheta);
}

// Half the square of a difference is mu + mu^2 / theta on average, and a product is mu^2.
double rough_theta(const Data& data) {
  double excess = 0;
  double squares = 0;
  double before = -1;
  for (int rank = 0; rank < data.size; ++rank) {
    const int row = data.variables[0].row_at(rank);
    if (data.weight(row) == 0) continue;
    const double y = data.y[row];
    if (before >= 0) {
      excess += (square(y - before) - (y + before)) / (2 * (1 + y + before));
      squares += y * before / (1 + y + before);
    }
    before = y;
  }
  return excess > 0 ? std::clamp(squares / excess, 0.1, kMostTheta) : kMostTheta;
}

}  // namespace knotwise
