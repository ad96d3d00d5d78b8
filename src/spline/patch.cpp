#include "spline/patch.h"

#include <algorithm>
#include <cmath>

namespace knotwise {

void Patch::divide_by_difference() {
  Patch quotient(size_[0] - 1, size_[1] - 1);
  for (int i = 0; i + 1 < size_[0]; ++i) {
    for (int j = 0; j + 1 < size_[1]; ++j)
      quotient.at(i, j) =
          at(i, j + 1) + (i > 0 && j + 2 < size_[1] ? quotient.at(i - 1, j + 1) : 0);
  }
  *this = std::move(quotient);
}

// Divides by the binomial coefficients, and sums by Pascal's triangle.
void Patch::to_bernstein() {
  for (int variable = 0; variable < 2; ++variable) {
    const int degree = size_[variable] - 1;
    const int lines = size_[1 - variable];
    double share = 1;
    for (int index = 1; index <= degree; ++index) {
      share *= index / (degree - index + 1.0);
      for (int line = 0; line < lines; ++line) along(variable, index, line) *= share;
    }
    for (int level = 1; level <= degree; ++level) {
      for (int index = degree; index >= level; --index) {
        for (int line = 0; line < lines; ++line)
          along(variable, index, line) += along(variable, index - 1, line);
      }
    }
  }
}

double Patch::least() const { return *std::min_element(coef_.begin(), coef_.end()); }

double Patch::greatest() const { return *std::max_element(coef_.begin(), coef_.end()); }

int Patch::rougher() const {
  double bends[2] = {};
  for (int i = 0; i < size_[0]; ++i) {
    for (int j = 0; j < size_[1]; ++j) {
      if (i > 1) bends[0] += std::abs(at(i, j) - 2 * at(i - 1, j) + at(i - 2, j));
      if (j > 1) bends[1] += std::abs(at(i, j) - 2 * at(i, j - 1) + at(i, j - 2));
    }
  }
  return bends[1] > bends[0] ? 1 : 0;
}

// De Casteljau's scheme.
Patch Patch::halve(int variable) {
  Patch upper = *this;
  const int degree = size_[variable] - 1;
  for (int line = 0; line < size_[1 - variable]; ++line) {
    for (int level = 1; level <= degree; ++level) {
      for (int index = 0; index + level <= degree; ++index) {
        double& value = upper.along(variable, index, line);
        value = (value + upper.along(variable, index + 1, line)) / 2;
      }
      along(variable, level, line) = upper.along(variable, 0, line);
    }
  }
  return upper;
}

}  // namespace knotwise
