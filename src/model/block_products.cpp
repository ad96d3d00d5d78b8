#include "model/block_products.h"

#include <cstring>

namespace knotwise {
namespace {

// target[0, Count) += factor * values[0, Count)
template <int Count>
void add_run(double factor, const double* values, double* target) {
  KNOTWISE_UNROLL
  for (int j = 0; j + 1 < Count; j += 2) {
    const Pair sum = load_pair(target + j) + factor * load_pair(values + j);
    std::memcpy(target + j, &sum, sizeof sum);
  }
  if (Count % 2 == 1) target[Count - 1] += factor * values[Count - 1];
}

// Calls visit(row, index, value) for each row.
template <class Visit>
void for_each_row(const Block& block, Visit visit) {
  const int rows = length(block.index) / block.width;
  const int* index = block.index.data();
  const double* value = block.value.data();
  for (int row = 0; row < rows; ++row, index += block.width, value += block.width)
    visit(row, index, value);
}

double weight_of(const double* weights, int row) { return weights == nullptr ? 1 : weights[row]; }

template <int Width>
void add_own_runs(const Block& block, const double* weights, Skyline& matrix) {
  for_each_row(block, [&](int row, const int* index, const double* value) {
    double local[Width];  // a copy that the stores below cannot alias
    std::memcpy(local, value, sizeof local);
    const double weight = weight_of(weights, row);
    KNOTWISE_UNROLL
    for (int i = 0; i < Width; ++i) {
      double* target = matrix.row(index[0] + i) + index[0];
      KNOTWISE_UNROLL
      for (int j = 0; j <= i; ++j) target[j] += weight * local[i] * local[j];
    }
  });
}

template <int Width>
void add_cross_runs(const Block& later, const Block& earlier, const double* weights,
                    Skyline& matrix) {
  for_each_row(later, [&](int row, const int* index, const double* value) {
    double run[Width];
    KNOTWISE_UNROLL
    for (int j = 0; j < Width; ++j)
      run[j] = weight_of(weights, row) * earlier.value[row * Width + j];
    const int first = earlier.index[row * Width];
    for (int i = 0; i < later.width; ++i)
      add_run<Width>(value[i], run, matrix.row(index[i]) + first);
  });
}

}  // namespace

void add_own_products(const Block& block, const double* weights, Skyline& matrix) {
  if (block.is_run)
    return with_order(block.width, [&](auto k) { add_own_runs<k()>(block, weights, matrix); });
  for_each_row(block, [&](int row, const int* index, const double* value) {
    for (int i = 0; i < block.width; ++i) {
      const double factor = weight_of(weights, row) * value[i];
      for (int j = 0; j <= i; ++j) matrix.at(index[i], index[j]) += factor * value[j];
    }
  });
}

void add_cross_products(const Block& later, const Block& earlier, const double* weights,
                        Skyline& matrix) {
  if (earlier.is_run)
    return with_order(earlier.width,
                      [&](auto k) { add_cross_runs<k()>(later, earlier, weights, matrix); });
  for_each_row(later, [&](int row, const int* index, const double* value) {
    const int* columns = &earlier.index[static_cast<std::size_t>(row) * earlier.width];
    const double* entries = &earlier.value[static_cast<std::size_t>(row) * earlier.width];
    for (int i = 0; i < later.width; ++i) {
      const double factor = weight_of(weights, row) * value[i];
      double* target = matrix.row(index[i]);
      for (int j = 0; j < earlier.width; ++j) target[columns[j]] += factor * entries[j];
    }
  });
}

void add_transposed(const Block& block, const double* values, Vector& sums) {
  if (block.is_run) {
    return with_order(block.width, [&](auto k) {
      constexpr int kWidth = k();
      for_each_row(block, [&](int row, const int* index, const double* value) {
        add_run<kWidth>(values[row], value, &sums[index[0]]);
      });
    });
  }
  for_each_row(block, [&](int row, const int* index, const double* value) {
    for (int i = 0; i < block.width; ++i) sums[index[i]] += values[row] * value[i];
  });
}

void add_multiplied(const Block& block, const Vector& variables, double* values) {
  for_each_row(block, [&](int row, const int* index, const double* value) {
    double sum = 0;
    for (int i = 0; i < block.width; ++i) sum += value[i] * variables[index[i]];
    values[row] += sum;
  });
}

}  // namespace knotwise
