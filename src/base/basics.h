// Types and small helpers that the whole core shares.
#ifndef KNOTWISE_BASE_BASICS_H_
#define KNOTWISE_BASE_BASICS_H_

#include <limits>
#include <type_traits>
#include <vector>

// Loops whose length is fixed by the order; unrolled, their work stays in registers.
#define KNOTWISE_UNROLL _Pragma("GCC unroll 16")

namespace knotwise {

constexpr int kMaxDegree = 7;
constexpr int kMaxOrder = kMaxDegree + 1;
constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

using Vector = std::vector<double>;
using Indices = std::vector<int>;

template <class Container>
int length(const Container& values) {
  return static_cast<int>(values.size());
}

inline double square(double value) { return value * value; }

inline double dot(const double* a, const double* b, int n) {
  double sum = 0;
  for (int i = 0; i < n; ++i) sum += a[i] * b[i];
  return sum;
}

inline void add_multiple(double* target, const double* source, double factor, int n) {
  for (int i = 0; i < n; ++i) target[i] += factor * source[i];
}

// The number of sorted values[0, n) that are below `x`, found without branching on the data.
inline int count_below(const double* values, int n, double x) {
  if (n == 0) return 0;
  const double* base = values;
  while (n > 1) {
    const int half = n / 2;
    base += base[half - 1] < x ? half : 0;
    n -= half;
  }
  return static_cast<int>(base - values) + (*base < x ? 1 : 0);
}

// Throws. It is out of line, since <stdexcept> would slow the compiling of every file.
[[noreturn]] void refuse_order();

// Calls `work` with the order as a compile-time constant.
template <class Work>
decltype(auto) with_order(int order, Work&& work) {
  switch (order) {
    case 1:
      return work(std::integral_constant<int, 1>{});
    case 2:
      return work(std::integral_constant<int, 2>{});
    case 3:
      return work(std::integral_constant<int, 3>{});
    case 4:
      return work(std::integral_constant<int, 4>{});
    case 5:
      return work(std::integral_constant<int, 5>{});
    case 6:
      return work(std::integral_constant<int, 6>{});
    case 7:
      return work(std::integral_constant<int, 7>{});
    case 8:
      return work(std::integral_constant<int, 8>{});
    default:
      refuse_order();
  }
}

}  // namespace knotwise

#endif  // KNOTWISE_BASE_BASICS_H_
