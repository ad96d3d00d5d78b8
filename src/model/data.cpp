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
  data_.y = rearranged(data.y, 1, order);
  data_.w = rearranged(data.w, 1, order);
  data_.offset = rearranged(data.offset, 1, order);
  data_.covariates.values = rearranged(data.covariates.values, data.covariates.count, order);
  for (Variable& variable : data_.variables) variable.x = rearranged(variable.x, 1, order);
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

const double* SortedData::rearranged(const double* values, int columns, const int* order) {
  if (values == nullptr) return nullptr;
  Vector& copy = columns_.emplace_back(static_cast<std::size_t>(columns) * data_.size);
  double* target = copy.data();
  for (int column = 0; column < columns; ++column, values += data_.size) {
    for (int row = 0; row < data_.size; ++row) *target++ = values[order[row] - 1];
  }
  return copy.data();
}

}  // namespace knotwise
