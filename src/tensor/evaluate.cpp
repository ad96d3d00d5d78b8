#include "tensor/evaluate.h"

namespace knotwise {

void evaluate_points(const Probers& probers, const double* coef, const double* x, const double* y,
                     std::size_t size, double* values) {
  const std::size_t rows = probers[0].size();
  for (std::size_t i = 0; i < size; ++i) {
    const Probe along = probers[0].at(x[i]);
    const Probe across = probers[1].at(y[i]);
    values[i] = 0;
    for (int j = 0; j < probers[1].order(); ++j) {
      const double* line = coef + (across.span + j) * rows + along.span;
      values[i] += across.splines[j] * dot(along.splines.data(), line, probers[0].order());
    }
  }
}

void evaluate_grid(const Probers& probers, const double* coef, const Vector& x, const Vector& y,
                   double* values) {
  std::vector<Probe> probes;
  for (const double at : x) probes.push_back(probers[0].at(at));
  const std::size_t rows = probers[0].size();
  for (const double at : y) {
    const Probe across = probers[1].at(at);
    Vector curve(rows, 0.0);
    for (int j = 0; j < probers[1].order(); ++j) {
      for (std::size_t i = 0; i < rows; ++i)
        curve[i] += across.splines[j] * coef[(across.span + j) * rows + i];
    }
    for (const Probe& probe : probes)
      *values++ = dot(probe.splines.data(), &curve[probe.span], probers[0].order());
  }
}

}  // namespace knotwise
