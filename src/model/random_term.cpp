#include "model/random_term.h"

#include <numeric>

namespace knotwise {

Smooth RandomTerm::start() const {
  Smooth smooth;
  smooth.axes = {{0, Vector(groups_ + 1), lambda_ > 0 ? lambda_ : first_guess_, {}}};
  std::iota(smooth.axes[0].tau.begin(), smooth.axes[0].tau.end(), 0.5);
  return smooth;
}

Skyline RandomTerm::penalty(const Smooth& smooth) const {
  Skyline matrix;
  matrix.reset_band(groups_, 0);
  for (int group = 0; group < groups_; ++group) matrix.at(group, group) = smooth.axes[0].lambda;
  return matrix;
}

Skyline RandomTerm::information(const Smooth& smooth, const double* weights,
                                int /*threads*/) const {
  Skyline matrix = penalty(smooth);
  const Variable& variable = variables()[0];
  for (int row = 0; row < variable.size; ++row) {
    const int group = static_cast<int>(variable.x[row]) - 1;
    matrix.at(group, group) += weights == nullptr ? 1 : weights[row];
  }
  return matrix;
}

}  // namespace knotwise
