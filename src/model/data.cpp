#include "model/data.h"

#include <algorithm>
#include <numeric>

#include "base/threads.h"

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

SortedData::SortedData(const Data& data, int threads) : data_(data) {
  const int* order = data.variables[0].order;
  if (order == nullptr) return;
  data_.covariates.order = order;
  data_.variables[0].order = nullptr;
  threads = threads_worth_using(data.size, threads);
  std::vector<const double**> columns = {&data_.y, &data_.w, &data_.offset};
  for (Variable& variable : data_.variables)
    columns.insert(columns.end(), {&variable.x, &variable.by});
  columns.erase(std::remove_if(columns.begin(), columns.end(),
                               [](const double** column) { return *column == nullptr; }),
                columns.end());
  columns_.resize(columns.size());
  for_each_task(length(columns), threads, [&](int index) {
    const double* values = *columns[index];
    columns_[index].resize(data.size);
    for (int row = 0; row < data.size; ++row) columns_[index][row] = values[order[row] - 1];
    *columns[index] = columns_[index].data();
  });
  if (data.variables.size() == 1) return;

  Indices new_row(data.size);
  for (int row = 0; row < data.size; ++row) new_row[order[row] - 1] = row + 1;
  orders_.resize(data.variables.size() - 1);
  for_each_task(length(orders_), threads, [&](int index) {
    const int* old = data.variables[index + 1].order;
    orders_[index].resize(data.size);
    for (int at = 0; at < data.size; ++at)
      orders_[index][at] = new_row[old == nullptr ? at : old[at] - 1];
    data_.variables[index + 1].order = orders_[index].data();
  });
}

}  // namespace knotwise
