#include "model/data.h"

#include <algorithm>
#include <numeric>

namespace knotwise {

Vector less_offset(const Data& data) {
  Vector shifted(data.offset == nullptr ? 0 : data.size);
  for (int row = 0; row < length(shifted); ++row) shifted[row] = data.y[row] - data.offset[row];
  return shifted;
}

Vector used_responses(const Data& data) {
  Vector values;
  for (int row = 0; row < data.size; ++row) {
    if (data.weight(row) > 0) values.push_back(data.y[row]);
  }
  return values;
}

int count_used(const double* weights, int size) {
  return weights == nullptr ? size
                            : size - static_cast<int>(std::count(weights, weights + size, 0.0));
}

double sum_of_weights(const double* weights, int size) {
  return weights == nullptr ? size : std::accumulate(weights, weights + size, 0.0);
}

}  // namespace knotwise
