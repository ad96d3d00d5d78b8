#include "select/rough.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"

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

double variance_of_differences(const Sample& sample) {
  const int count = std::min(sample.size(), kDifferenceSites);
  const int stride = sample.size() / kMostDifferences + 1;
  Vector squares;
  for (int first = 0; first + count <= sample.size(); first += stride) {
    squares.push_back(squared_difference(sample, first, count));
  }
  return std::max(quantile(squares, 0.5) / kSquareMedian,
                  quantile(squares, 0.9) / (square(2) * kSquareDecile));
}

bool are_enough(int replicates, const Sample& sample) {
  return replicates >= std::min(sample.size(), kEnoughReplicates);
}

}  // namespace

double rough_variance(const Sample& sample) {
  const int replicates = sample.observations() - sample.size();
  return are_enough(replicates, sample) ? sample.scatter() / replicates
                                        : variance_of_differences(sample);
}

bool has_copies(const Sample& sample) {
  const int replicates = sample.rows() - sample.size();
  if (!are_enough(replicates, sample)) return false;
  if (sample.scatter() <= kExactShare * sample.total_squares()) return true;
  const double rows_per_site = static_cast<double>(sample.rows()) / sample.size();
  return sample.size() >= kEnoughReplicates &&
         kCopyRatio * sample.scatter() / replicates * rows_per_site <
             variance_of_differences(sample);
}

}  // namespace knotwise
