#include "model/data.h"

#include <algorithm>
#include <numeric>

namespace knotwise {

Vector less_offset(const Data& data) {
  Vector shifted(data.offset == nullptr ? 0 : data.size);
  for (int row = 0; row < length(shifted); ++row) shifted[row] = data.y[row] - data.offset[row];
  return shifted;
}

int count_used(const double* weights, int size) {
  return weights == nullptr ? size
                            : size - static_cast<int>(std::count(weights, weights + size, 0.0));
}

double sum_of_weights(const double* weights, int size) {
  return weights == nullptr ? size : std::accumulate(weights, weights + size, 0.0);
}

SortedData::SortedData(const Data& data) : data_(data) {
  const int* order = data.variables[0].order;
  if (order == nullptr) return;
  data_.y = rearranged(data.y, order);
  data_.w = rearranged(data.w, order);
  data_.offset = rearranged(data.offset, order);
  data_.covariates.order = order;
  for (Variable& variable : data_.variables) variable.x = rearranged(variable.x, order);
  data_.variables[0].order = nullptr;
  if (data.variables.size() == 1) return;

  Indices new_row(data.size);
  for (int row = 0; row < data.size; ++row) new_row[order[row] - 1] = row + 1;
  for (int index = 1; index < length(data.variables); ++index) {
    const int* old = data.variables[index].order;
    Indices& own = orders_.emplace_back(data.size);
    for (int at = 0; at < data.size; ++at) own[at] = new_row[old == nullptr ? at : old[at] - 1];
    data_.variables[index].order = own.data();
  }
}

const double* SortedData::rearranged(const double* values, const int* order) {
  if (values == nullptr) return nullptr;
  Vector& copy = columns_.emplace_back(data_.size);
  for (int row = 0; row < data_.size; ++row) copy[row] = values[order[row] - 1];
  return copy.data();
}

}  // namespace knotwise
