// What keeps R responsive while the core works.
#ifndef KNOTWISE_BIND_PULSE_H_
#define KNOTWISE_BIND_PULSE_H_

#include <chrono>

#include "base/interrupt.h"
#include "bind.h"

namespace knotwise {

// Has R act on an interrupt or a time limit. R's handlers see the condition as it is, and the jump
// out crosses the C++ frames as an exception, so that their destructors run.
inline void let_r_interrupt() {
  Rcpp::unwindProtect(
      [](void* /*data*/) {
        R_CheckUserInterrupt();
        return R_NilValue;
      },
      nullptr);
}

// Lets R see an interrupt ten times a second and, if asked, shows progress once a second has gone.
class Pulse : public InterruptCheck {
 public:
  explicit Pulse(bool show = false) : show_(show) {}
  Pulse(const Pulse&) = delete;
  Pulse& operator=(const Pulse&) = delete;
  ~Pulse() override {
    if (shown_) REprintf("\r%*s\r", 50, "");
  }

  void operator()(int knots) {
    knots_ = knots;
    check();
  }

  void check() override {
    const double elapsed = std::chrono::duration<double>(Clock::now() - start_).count();
    if (elapsed < next_) return;
    next_ = elapsed + 0.1;
    let_r_interrupt();
    if (!show_ || elapsed < 1) return;
    shown_ = true;
    REprintf("\rPlacing knots: %d after %.0f s    ", knots_, elapsed);
  }

 private:
  using Clock = std::chrono::steady_clock;
  bool show_;
  int knots_ = 0;
  bool shown_ = false;
  double next_ = 0.1;
  Clock::time_point start_ = Clock::now();
};

}  // namespace knotwise

#endif  // KNOTWISE_BIND_PULSE_H_
