// The way out of a long loop. The core knows nothing of its caller, who lends it a check.
#ifndef KNOTWISE_BASE_INTERRUPT_H_
#define KNOTWISE_BASE_INTERRUPT_H_

#include <cstddef>

namespace knotwise {

// While one of these lives, allow_interrupt() on the same thread calls its check().
class InterruptCheck {
 public:
  InterruptCheck() : outer_(current()) { current() = this; }
  InterruptCheck(const InterruptCheck&) = delete;
  InterruptCheck& operator=(const InterruptCheck&) = delete;
  virtual ~InterruptCheck() { current() = outer_; }

  // May throw, to abandon the work.
  virtual void check() = 0;

  static InterruptCheck*& current() {
    static thread_local InterruptCheck* innermost = nullptr;
    return innermost;
  }

 private:
  InterruptCheck* outer_;
};

// Costs about one reading of the clock. May throw. Does nothing on a thread that for_each_task()
// has started.
inline void allow_interrupt() {
  if (InterruptCheck::current() != nullptr) InterruptCheck::current()->check();
}

// The same for a loop whose steps are too quick to read the clock at each.
inline void allow_interrupt_at(std::ptrdiff_t step) {
  constexpr std::ptrdiff_t kStepsPerCheck = 1024;
  if (step % kStepsPerCheck == 0) allow_interrupt();
}

}  // namespace knotwise

#endif  // KNOTWISE_BASE_INTERRUPT_H_
