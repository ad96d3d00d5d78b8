// Two doubles in one register, for the hot loops that compilers leave scalar at R's usual flags.
#ifndef KNOTWISE_BASE_PAIR_H_
#define KNOTWISE_BASE_PAIR_H_

#include <cstring>

namespace knotwise {

using Pair = double __attribute__((vector_size(2 * sizeof(double))));

inline Pair load_pair(const double* values) {
  Pair pair;
  std::memcpy(&pair, values, sizeof pair);
  return pair;
}

inline void store_pair(Pair pair, double* values) { std::memcpy(values, &pair, sizeof pair); }

}  // namespace knotwise

#endif  // KNOTWISE_BASE_PAIR_H_
