#include "linalg/program.h"

#include <cmath>

namespace knotwise {

double Program::squared_distance(Vector x, const Vector& from) const {
  add_multiple(x.data(), from.data(), -1, size());
  return factors->factored_form(std::move(x));
}

Vector Program::downhill(const Vector& x) const {
  Vector force = free_minimum;
  add_multiple(force.data(), x.data(), -1, size());
  factors->factored_times(force.data());
  return force;
}

double Program::unit_normal(int row, double sign, Vector& normal) const {
  normal.assign(size(), 0.0);
  rows->add_to(row, sign, normal);
  factors->whiten(normal.data());
  const double norm = std::sqrt(dot(normal.data(), normal.data(), size()));
  const double scale = norm > 0 ? 1 / norm : 1;
  for (double& entry : normal) entry *= scale;
  return scale;
}

double Program::rough_length(int row) const {
  double sum = 0;
  for (int i = 0; i < rows->count(row); ++i) {
    const int variable = rows->index(row)[i];
    sum += square(rows->value(row)[i]) / matrix->at(variable, variable);
  }
  return sum > 0 ? std::sqrt(sum) : 1;
}

}  // namespace knotwise
