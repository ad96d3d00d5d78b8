// Work that is shared among threads.
#ifndef KNOTWISE_BASE_THREADS_H_
#define KNOTWISE_BASE_THREADS_H_

#include "base/basics.h"

namespace knotwise {

// Runs work(0) to work(n - 1), on several threads if allowed. The tasks must be independent and
// must not throw; the result is then the same for any thread count.
template <class Work>
void for_each_task(int n, [[maybe_unused]] int threads, Work&& work) {
#ifdef _OPENMP
  if (threads > 1 && n > 1) {
#pragma omp parallel for num_threads(threads) schedule(static)
    for (int task = 0; task < n; ++task) work(task);
    return;
  }
#endif
  for (int task = 0; task < n; ++task) work(task);
}

}  // namespace knotwise

#endif  // KNOTWISE_BASE_THREADS_H_
