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

// The window narrows towards the ends, so that a steep start is kept as it is. An end itself may
// lie up to two steps beyond its neighbour (Tukey 1977).
Vector running_median(const Vector& values) {
  const int last = length(values) - 1;
  const int most = std::clamp(length(values) / kRowsPerReach, 1, kMedianReach);
  Vector result(values.size());
  double window[2 * kMedianReach + 1];
  for (int at = 0; at <= last; ++at) {
    const int reach = std::min({most, at, last - at});
    std::copy_n(&values[at - reach], 2 * reach + 1, window);
    std::nth_element(window, window + reach, window + 2 * reach + 1);
    result[at] = window[reach];
  }
  if (last < 2) return result;
  const auto end_beside = [](double own, double next, double further) {
    return median({own, next, 3 * next - 2 * further});
  };
  const double first = end_beside(values[0], result[1], result[2]);
  result[last] = end_beside(values[last], result[last - 1], result[last - 2]);
  result[0] = first;
  return result;
}

// The standard deviation of some residuals, from themselves or their steps, whichever is less.
double noise_among(const Vector& residuals) {
  Vector steps(residuals.size() - 1);
  for (int at = 0; at < length(steps); ++at)
    steps[at] = (residuals[at + 1] - residuals[at]) / std::sqrt(2.0);
  return std::min(spread_about(residuals, 0), spread_about(steps, 0));
}

// The standard deviation at each place: that of all rows, or of a stretch that is clearly louder.
Vector noise_levels(const Vector& level, const Vector& residual, const Vector& root) {
  const int size = length(level);
  Vector scaled(size);
  for (int at = 0; at < size; ++at) scaled[at] = root[at] * residual[at];
  const double overall = noise_among(scaled);
  const double rounding = rounding_of(level);
  Vector levels(size);
  const int stretches = std::max(size / kStretchRows, 1);
  for (int stretch = 0, first = 0, last = 0; stretch < stretches; ++stretch, first = last) {
    last = first + (size - first) / (stretches - stretch);
    const Vector near(scaled.begin() + first, scaled.begin() + last);
    const double unit = std::max(overall, noise_among(near) / kChanceLoudness);
    for (int at = first; at < last; ++at) levels[at] = std::max(unit / root[at], rounding);
  }
  return levels;
}

// How far a value stands out, in the direction of `sign`, from both of its flanks.
double flank_height(const Vector& values, int at, double sign) {
  const double left = values[std::max(at - kFlank, 0)];
  const double right = values[std::min(at + kFlank, length(values) - 1)];
  return std::min(sign * (values[at] - left), sign * (values[at] - right));
}

}  // namespace

double value_at_rank(Vector values, double rank) {
  rank = std::min(rank, length(values) - 1.0);
  const auto above = values.begin() + static_cast<int>(std::ceil(rank));
  std::nth_element(values.begin(), above, values.end());
  const double share = std::ceil(rank) - rank;
  if (share == 0) return *above;
  return (1 - share) * *above + share * *std::max_element(values.begin(), above);
}

double median(Vector values) {
  const double rank = (length(values) - 1) / 2.0;
  return value_at_rank(std::move(values), rank);
}

int mute_outliers(const Observations& rows, const double* residuals, bool has_fit, double* y,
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
  // A few sites cannot say that another is wrong, and would leave no noise to choose a curve by.
  const auto sites_among = [&](const Indices& places) {
    int count = 0;
    for (int i = 0; i < length(places); ++i)
      count += i == 0 || rows.x[row_at[places[i]]] != rows.x[row_at[places[i - 1]]] ? 1 : 0;
    return count;
  };
  Indices all(level.size());
  std::iota(all.begin(), all.end(), 0);
  if (sites_among(sound) < std::min(sites_among(all), 2 * kMedianReach + 1)) return 0;
  int lost = 0;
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
    ++lost;
  }
  return lost;
}

}  // namespace knotwise
