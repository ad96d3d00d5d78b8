// Work that is shared among threads. They last for one call, so a fork can inherit none.
#ifndef KNOTWISE_BASE_THREADS_H_
#define KNOTWISE_BASE_THREADS_H_

#include <algorithm>
#include <cstddef>
#include <functional>

#include "base/basics.h"

namespace knotwise {

// How many of `threads` repay their start in a job of about the size of a pass over `rows` rows.
inline int threads_worth_using(std::ptrdiff_t rows, int threads) {
  // Starting and joining a thread takes as long as a light pass over about half as many.
  constexpr std::ptrdiff_t kRowsPerThread = 1 << 16;
  return static_cast<int>(
      std::clamp<std::ptrdiff_t>(rows / kRowsPerThread, 1, std::max(threads, 1)));
}

// Calls work(first, last) on ranges that together make up [0, n), on this thread and as many others
// as can be started, up to `threads` in all. Rethrows an exception once all have stopped.
void share_out(int n, int threads, const std::function<void(int, int)>& work);

// Runs work(0) to work(n - 1), on several threads if allowed. The tasks must be independent; the
// result is then the same for any thread count. If one throws, others may be left undone.
template <class Work>
void for_each_task(int n, int threads, Work&& work) {
  const auto run = [&](int first, int last) {
    for (int task = first; task < last; ++task) work(task);
  };
  if (threads > 1 && n > 1) {
    share_out(n, std::min(threads, n), run);
  } else {
    run(0, n);
  }
}

// As for_each_task(), for tasks that may each take long. This thread allows an interrupt even while
// it waits. Once it or a task has thrown, allow_interrupt() throws in the others, to end them soon.
void for_each_long_task(int n, int threads, const std::function<void(int)>& work);

// The rows [0, size) cut into chunks for threads to take. The cuts depend on `size` alone, so sums
// taken chunk by chunk do not depend on the threads.
class Chunks {
 public:
  explicit Chunks(int size) : size_(size), count_(std::clamp(size / kLeastRows, 1, kMostChunks)) {}

  int count() const { return count_; }
  int begin(int chunk) const {
    return static_cast<int>(static_cast<long long>(size_) * chunk / count_);
  }
  int end(int chunk) const { return begin(chunk + 1); }

 private:
  static constexpr int kLeastRows = 1 << 15;  // so that what is kept for each chunk is negligible
  static constexpr int kMostChunks = 64;      // more than a pass over memory can use threads
  int size_;
  int count_;
};

}  // namespace knotwise

#endif  // KNOTWISE_BASE_THREADS_H_
