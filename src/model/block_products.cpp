#include "model/block_products.h"

#include <cstring>

namespace knotwise {
namespace {

// The rows of a block of runs, whose width is known when compiling.
template <int Width>
struct Runs {
  explicit Runs(const Block& block)
      : size(length(block.index)), first(block.index.data()), values(block.value.data()) {}

  static constexpr int width() { return Width; }
  int index(int row, int i) const { return first[row] + i; }
  double value(int row, int i) const { return values[row * Width + i]; }

  // target[index] += factor * value, for each entry of the row.
  void add_to(int row, double factor, double* target) const {
    target += first[row];
    const double* own = values + row * Width;
    KNOTWISE_UNROLL
    for (int j = 0; j + 1 < Width; j += 2) {
      const Pair sum = load_pair(target + j) + factor * load_pair(own + j);
      std::memcpy(target + j, &sum, sizeof sum);
    }
    if (Width % 2 == 1) target[Width - 1] += factor * own[Width - 1];
  }

  int size;
  const int* first;
  const double* values;
};

// The same view of any other block.
struct Entries {
  explicit Entries(const Block& block)
      : size(length(block.index) / block.width),
        count(block.width),
        indices(block.index.data()),
        values(block.value.data()) {}

  int width() const { return count; }
  int index(int row, int i) const { return indices[row * count + i]; }
  double value(int row, int i) const { return values[row * count + i]; }
  void add_to(int row, double factor, double* target) const {
    for (int j = 0; j < count; ++j) target[index(row, j)] += factor * value(row, j);
  }

  int size;
  int count;
  const int* indices;
  const double* values;
};

template <class Work>
void with_rows(const Block& block, Work work) {
  if (!block.is_run) return work(Entries(block));
  with_order(block.width, [&](auto k) { work(Runs<k()>(block)); });
}

template <int Width>
void add_own(const Runs<Width> rows, const double* weights, Skyline& matrix) {
  for (int row = 0; row < rows.size; ++row) {
    double value[Width];  // a copy that the stores below cannot alias
    std::memcpy(value, rows.values + row * Width, sizeof value);
    const int first = rows.first[row];
    const double weight = weight_of(weights, row);
    KNOTWISE_UNROLL
    for (int i = 0; i < Width; ++i) {
      double* target = matrix.row(first + i) + first;
      KNOTWISE_UNROLL
      for (int j = 0; j <= i; ++j) target[j] += weight * value[i] * value[j];
    }
  }
}

void add_own(const Entries rows, const double* weights, Skyline& matrix) {
  for (int row = 0; row < rows.size; ++row) {
    for (int i = 0; i < rows.width(); ++i) {
      const double factor = weight_of(weights, row) * rows.value(row, i);
      for (int j = 0; j <= i; ++j)
        matrix.at(rows.index(row, i), rows.index(row, j)) += factor * rows.value(row, j);
    }
  }
}

template <class Later, class Earlier>
void add_cross(const Later later, const Earlier earlier, const double* weights, Skyline& matrix) {
  for (int row = 0; row < later.size; ++row) {
    const double weight = weight_of(weights, row);
    for (int i = 0; i < later.width(); ++i)
      earlier.add_to(row, weight * later.value(row, i), matrix.row(later.index(row, i)));
  }
}

// Runs of any width, so that pairs of unlike degrees need no code of their own.
struct AnyRuns : Entries {
  explicit AnyRuns(const Block& block) : Entries(block) { size = length(block.index); }
  int index(int row, int i) const { return indices[row] + i; }
};

}  // namespace

void add_own_products(const Block& block, const double* weights, Skyline& matrix) {
  with_rows(block, [&](auto rows) { add_own(rows, weights, matrix); });
}

void add_cross_products(const Block& later, const Block& earlier, const double* weights,
                        Skyline& matrix) {
  with_rows(earlier, [&](auto rows) {
    if (!later.is_run) return add_cross(Entries(later), rows, weights, matrix);
    if (earlier.is_run && later.width == earlier.width)
      return add_cross(decltype(rows)(later), rows, weights, matrix);
    add_cross(AnyRuns(later), rows, weights, matrix);
  });
}

void add_transposed(const Block& block, const double* values, Vector& sums) {
  with_rows(block, [&](auto rows) {
    for (int row = 0; row < rows.size; ++row) rows.add_to(row, values[row], sums.data());
  });
}

void add_multiplied(const Block& block, const Vector& variables, double* values) {
  with_rows(block, [&](auto rows) {
    const double* variable = variables.data();
    for (int row = 0; row < rows.size; ++row) {
      double sum = 0;
      for (int i = 0; i < rows.width(); ++i)
        sum += rows.value(row, i) * variable[rows.index(row, i)];
      values[row] += sum;
    }
  });
}

}  // namespace knotwise
