#include "select/outliers.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "select/constants.h"

namespace knotwise {
namespace {

Vector distances(Vector values, double centre) {
  for (double& value : values) value = std::abs(value - centre);
  return values;
}

double spread_about(const Vector& values, double centre) {
  return median(distances(values, centre)) / kMedianNormalSize;
}

// The least noise that is not rounding. Where most values are equal, the rest must set its scale.
double rounding_of(const Vector& level) {
  const Vector apart = distances(level, median(level));
  const double usual = median(apart) / kMedianNormalSize;
  const double spread =
      usual > 0 ? usual : std::accumulate(apart.begin(), apart.end(), 0.0) / length(apart);
  return std::max({1e-9 * spread, 1e-14 * spread_about(level, 0), 1e-150});
}

Vector running_median(const Vector& values) {
  const int size = length(values);
  const int reach = std::min(kMedianReach, (size - 1) / 2);
  Vector result(size);
  double window[2 * kMedianReach + 1];
  for (int at = 0; at < size; ++at) {
    std::copy_n(&values[std::clamp(at, reach, size - 1 - reach) - reach], 2 * reach + 1, window);
    std::nth_element(window, window + reach, window + 2 * reach + 1);
    result[at] = window[reach];
  }
  return result;
}

// The standard deviation at each place, from the residuals or their steps, whichever is less.
Vector noise_levels(const Vector& level, const Vector& residual, const Vector& root) {
  Vector scaled(level.size());
  Vector steps(level.size() - 1);
  for (int at = 0; at < length(level); ++at) {
    scaled[at] = root[at] * residual[at];
    if (at > 0) steps[at - 1] = (scaled[at] - scaled[at - 1]) / std::sqrt(2.0);
  }
  const double unit = std::min(spread_about(scaled, 0), spread_about(steps, 0));
  const double rounding = rounding_of(level);
  for (int at = 0; at < length(level); ++at) scaled[at] = std::max(unit / root[at], rounding);
  return scaled;
}

// How far a value stands out, in the direction of `sign`, from both of its flanks.
double flank_height(const Vector& values, int at, double sign) {
  const double left = values[std::max(at - kFlank, 0)];
  const double right = values[std::min(at + kFlank, length(values) - 1)];
  return std::min(sign * (values[at] - left), sign * (values[at] - right));
}

}  // namespace

double median(Vector values) {
  const auto middle = values.begin() + length(values) / 2;
  std::nth_element(values.begin(), middle, values.end());
  if (values.size() % 2 == 1) return *middle;
  return (*middle + *std::max_element(values.begin(), middle)) / 2;
}

void mute_outliers(const Observations& rows, const double* residuals, bool has_fit, double* y,
                   double* w) {
  Indices row_at;
  Vector level;
  Vector residual;
  Vector root;
  for (int position = 0; position < rows.size; ++position) {
    const int row = rows.row_at(position);
    if (rows.w[row] == 0) continue;
    row_at.push_back(row);
    level.push_back(rows.y[row]);
    residual.push_back(residuals[row]);
    root.push_back(std::sqrt(rows.w[row]));
  }
  const Vector noise = noise_levels(level, residual, root);
  const Vector local = running_median(level);
  Indices sound;
  Indices suspect;
  for (int at = 0; at < length(level); ++at) {
    const double departure = level[at] - local[at];
    const double tip =
        kTip *
        std::max(flank_height(local, at, departure > 0 ? 1 : -1) - kFlankNoise * noise[at], 0.0);
    const bool far = std::abs(departure) > kFar * noise[at] + tip &&
                     (!has_fit || std::abs(residual[at]) > kFar * noise[at]);
    (far ? suspect : sound).push_back(at);
  }
  if (sound.empty()) return;
  const auto [lowest, highest] = std::minmax_element(local.begin(), local.end());
  for (const int at : suspect) {
    const auto next = std::lower_bound(sound.begin(), sound.end(), at);
    const double left = level[*(next == sound.begin() ? next : next - 1)];
    const double right = level[*(next == sound.end() ? next - 1 : next)];
    // Beside a jump, an outlier tips the median to the far side. Its sound neighbour still matches
    // the near side.
    if (std::min(std::abs(level[at] - left), std::abs(level[at] - right)) <= kFar * noise[at])
      continue;
    const double guess = (left + right) / 2;
    const double miss = std::min(std::abs(level[at] - guess), kWidest * (*highest - *lowest));
    y[row_at[at]] = guess;
    w[row_at[at]] /= square(std::max(kLeastDoubt, miss / noise[at]));
  }
}

}  // namespace knotwise
