// A fixed sequence of standard normal numbers, which leaves R's generator alone.
#ifndef KNOTWISE_BASE_DRAWS_H_
#define KNOTWISE_BASE_DRAWS_H_

#include <cmath>
#include <random>

namespace knotwise {

// The standard fixes this engine's output, but not that of its distributions, so the transform is
// done here (Box and Muller 1958).
class NormalDraws {
 public:
  double operator()() {
    const double radius = std::sqrt(-2 * std::log(uniform()));
    return radius * std::cos(2 * std::acos(-1.0) * uniform());
  }

 private:
  double uniform() { return std::ldexp(static_cast<double>(engine_()) + 0.5, -32); }

  std::mt19937 engine_;
};

}  // namespace knotwise

#endif  // KNOTWISE_BASE_DRAWS_H_
