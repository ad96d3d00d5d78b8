#include "select/swing.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"

namespace knotwise {
namespace {

// The curve at x, searching for the span from `span` on. Beyond the spans, the value at their end.
double value_near(const Solution& solution, int span, double x) {
  const int last = solution.n_spans() - 1;
  x = std::clamp(x, solution.from(0), solution.to(last));
  span = std::clamp(span, 0, last);
  while (span < last && (x > solution.to(span) || solution.from(span) == solution.to(span))) ++span;
  while (span > 0 && (x < solution.from(span) || solution.from(span) == solution.to(span))) --span;
  const double u = Frame(solution.from(span), solution.to(span))(x);
  double value = 0;
  const double* basis = solution.basis(span);
  for (int i = 0; i < solution.order; ++i, basis += solution.order) {
    value += solution.coef[span + i] * horner(basis, solution.order, u);
  }
  return value;
}

}  // namespace

SwingGuard::SwingGuard(const Sample& sample, double variance)
    : sample_(sample),
      mean_weight_(sample.total_weight() / sample.size()),
      noise_(std::sqrt(variance / mean_weight_)) {}

double SwingGuard::cost(const Solution& solution) const {
  const Vector& coef = solution.coef;
  double cost = 0;
  for (int index = 1; index + 1 < length(coef); ++index) {
    const double rise = coef[index] - coef[index - 1];
    const double fall = coef[index] - coef[index + 1];
    if (rise * fall > 0) cost += square(overshoot(solution, index, rise > 0 ? 1 : -1));
  }
  return kSwingSeverity * mean_weight_ * cost;
}

// With `sign` -1 the peak is a trough, and all heights are mirrored.
double SwingGuard::overshoot(const Solution& solution, int index, double sign) const {
  const int degree = solution.order - 1;
  const double peak = greville(solution.tau, degree, index);
  if (peak < solution.from(0) || peak > solution.to(solution.n_spans() - 1)) return 0;
  const double* x = sample_.x();
  const int size = sample_.size();
  const int first = solution.first_site[std::max(index - degree, 0)];
  const int last = solution.first_site[std::min(index + 1, solution.n_spans())];
  const int right = first + count_below(x + first, last - first, peak);
  const int left = right - 1;
  if (left < 0 || right == size) return 0;
  const double gap = x[right] - x[left];
  if (gap < kLeastSwingGap * (solution.tau[index + solution.order] - solution.tau[index])) return 0;

  const auto height = [&](int site) {
    return sign * (sample_.y()[std::clamp(site, 0, size - 1)] - sample_.centre());
  };
  const double flank = std::min(height(left) - height(left - 2), height(right) - height(right + 2));
  const double allowed =
      noise_ + kFlankShare * std::max(flank, 0.0) +
      sample_.spread() * std::min(kGapRise * gap / (x[size - 1] - x[0]), kMostGapRise);
  double base = std::max(height(left), height(right));
  if (sign * solution.coef[index] <= base + allowed) return 0;
  const int span = index - degree / 2;
  const double top = sign * value_near(solution, span, peak);
  if (top <= base + allowed) return 0;
  for (const int site : {left, right})
    base = std::max(base, sign * value_near(solution, span, x[site]));
  return std::max(top - base - allowed, 0.0);
}

}  // namespace knotwise
