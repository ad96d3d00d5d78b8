#include "select/rough.h"

#include <algorithm>
#include <cmath>
#include <numeric>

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

bool agree_at_sites(const Sample& sample) {
  const int replicates = sample.rows() - sample.size();
  if (!are_enough(replicates, sample)) return false;
  if (sample.scatter() <= kExactShare * sample.total_squares()) return true;
  const double rows_per_site = static_cast<double>(sample.rows()) / sample.size();
  return sample.size() >= kEnoughReplicates &&
         kCopyRatio * sample.scatter() / replicates * rows_per_site <
             variance_of_differences(sample);
}

// The greatest common divisor of the numbers of equal rows. That of few could be chance.
int exact_copies(const Observations& rows, const Sample& sample) {
  if (length(sample.ties()) < sample.size()) return 1;
  int divisor = 0;
  int kinds = 0;
  Vector values;
  for (int position = 0; position < rows.size && divisor != 1;) {
    values.clear();
    for (const double x = rows.x_at(position); position < rows.size && rows.x_at(position) == x;
         ++position) {
      if (rows.weight_at(position) > 0) values.push_back(rows.y[rows.row_at(position)]);
    }
    std::sort(values.begin(), values.end());
    for (auto first = values.begin(); first != values.end(); ++kinds) {
      const auto last = std::upper_bound(first, values.end(), *first);
      divisor = std::gcd(divisor, static_cast<int>(last - first));
      first = last;
    }
  }
  return kinds >= kLeastRowsToLearn ? divisor : 1;
}

}  // namespace

double rough_variance(const Sample& sample) {
  const int replicates = sample.observations() - sample.size();
  return are_enough(replicates, sample) ? sample.scatter() / replicates
                                        : variance_of_differences(sample);
}

int count_copies(const Observations& rows, const Sample& sample) {
  return agree_at_sites(sample) ? sample.rows() : exact_copies(rows, sample);
}

}  // namespace knotwise
