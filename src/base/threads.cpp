#include "base/threads.h"

#include <atomic>
#include <exception>
#include <thread>

namespace knotwise {
namespace {

// Enough that a thread that starts late or runs slowly holds the others up but little.
constexpr int kRangesPerThread = 32;

}  // namespace

void share_out(int n, int threads, const std::function<void(int, int)>& work) {
  const std::ptrdiff_t stride = std::max(n / (threads * kRangesPerThread), 1);
  std::atomic<std::ptrdiff_t> next{0};
  std::vector<std::exception_ptr> failures(threads);
  const auto take_ranges = [&](int thread) {
    try {
      for (auto first = next.fetch_add(stride); first < n; first = next.fetch_add(stride)) {
        work(static_cast<int>(first),
             static_cast<int>(std::min<std::ptrdiff_t>(first + stride, n)));
      }
    } catch (...) {
      failures[thread] = std::current_exception();
      next = n;
    }
  };
  std::vector<std::thread> others;
  for (int thread = 1; thread < threads; ++thread) {
    try {
      others.emplace_back(take_ranges, thread);
    } catch (const std::exception&) {
      break;  // the threads that did start take its share
    }
  }
  take_ranges(0);
  for (std::thread& other : others) other.join();
  for (const std::exception_ptr& failure : failures) {
    if (failure) std::rethrow_exception(failure);
  }
}

}  // namespace knotwise
