#include "base/threads.h"

#include <atomic>
#include <chrono>
#include <exception>
#include <future>
#include <thread>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// Enough that a thread that starts late or runs slowly holds the others up but little.
constexpr int kRangesPerThread = 32;

// Well under the delay that a person would notice in the answer to an interrupt.
constexpr std::chrono::milliseconds kWaitBetweenChecks{20};

struct Abandoned {};

// The check of a thread that must not call on the caller of the core.
class StopCheck : public InterruptCheck {
 public:
  explicit StopCheck(const std::atomic<bool>& stopped) : stopped_(stopped) {}
  void check() override {
    if (stopped_) throw Abandoned();
  }

 private:
  const std::atomic<bool>& stopped_;
};

// Does `work` until it is done or `stopped`, which its own failure sets.
void help(const std::function<void()>& work, std::atomic<bool>& stopped) {
  const StopCheck check(stopped);
  try {
    work();
  } catch (const Abandoned&) {
    return;  // the thread that stopped the work has the reason
  } catch (...) {
    stopped = true;
    throw;
  }
}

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

void for_each_long_task(int n, int threads, const std::function<void(int)>& work) {
  std::atomic<std::ptrdiff_t> next{0};
  std::atomic<bool> stopped{false};
  const std::function<void()> take_tasks = [&] {
    for (auto task = next++; task < n && !stopped; task = next++) {
      allow_interrupt();
      work(static_cast<int>(task));
    }
  };
  std::vector<std::future<void>> others;  // each waits for its thread as it is destroyed
  for (int thread = 1; thread < std::min(threads, n); ++thread) {
    try {
      others.push_back(std::async(std::launch::async, [&] { help(take_tasks, stopped); }));
    } catch (const std::exception&) {
      break;  // the threads that did start take its share
    }
  }
  try {
    take_tasks();
    for (std::future<void>& other : others) {
      while (other.wait_for(kWaitBetweenChecks) != std::future_status::ready) allow_interrupt();
      other.get();
    }
  } catch (...) {
    stopped = true;
    throw;
  }
}

}  // namespace knotwise
