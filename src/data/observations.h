// The rows of the data, as the caller holds them.
#ifndef KNOTWISE_DATA_OBSERVATIONS_H_
#define KNOTWISE_DATA_OBSERVATIONS_H_

#include <algorithm>

namespace knotwise {

// Each shuffled row is a wait for memory. If rows are asked for this far ahead, the waits overlap.
constexpr int kRowsAhead = 64;

// The caller's arrays, which must outlive any Sample made from them.
struct Observations {
  const double* x = nullptr;
  const double* y = nullptr;
  const double* w = nullptr;   // null for weights of 1
  const int* order = nullptr;  // the rows by rising x, counted from 1; null if already so
  int size = 0;

  int row_at(int position) const { return order == nullptr ? position : order[position] - 1; }
  double x_at(int position) const { return x[row_at(position)]; }
  double weight_at(int position) const { return w == nullptr ? 1 : w[row_at(position)]; }

  // The first position from `first` on whose x exceeds `limit`, or `size`. The time is logarithmic
  // in the distance gone.
  int position_above(double limit, int first) const {
    int last = first;
    for (const int start = first; last < size && x_at(last) <= limit;) {
      first = last + 1;
      last += std::min(first - start, size - last);
    }
    while (first < last) {
      const int middle = first + (last - first) / 2;
      if (x_at(middle) <= limit) {
        first = middle + 1;
      } else {
        last = middle;
      }
    }
    return first;
  }
};

}  // namespace knotwise

#endif  // KNOTWISE_DATA_OBSERVATIONS_H_
