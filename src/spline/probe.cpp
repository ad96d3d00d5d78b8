#include "spline/probe.h"

#include <algorithm>
#include <cmath>

namespace knotwise {

Prober::Prober(Vector tau, int degree, int deriv, Extrapolation rule)
    : tau_(std::move(tau)), degree_(degree), deriv_(deriv), rule_(rule) {
  const std::size_t stride = static_cast<std::size_t>(order()) * order();
  bases_.resize(count_spans(tau_, degree) * stride);
  for (int span = 0; span < count_spans(tau_, degree); ++span) {
    const double* t = &tau_[span + degree];
    if (t[0] < t[1]) centred_basis(order(), t, &bases_[span * stride]);
  }
}

Probe Prober::at(double x) const {
  Probe probe;
  if (std::isnan(x)) {
    probe.splines.fill(x);
    return probe;
  }
  probe.span = find_span(tau_, degree_, x);
  const Frame frame(tau_[probe.span + degree_], tau_[probe.span + degree_ + 1]);
  const double inside = std::clamp(x, tau_.front(), tau_.back());
  const double from = rule_ == Extrapolation::kPolynomial ? x : inside;
  const auto add = [&](int deriv, double factor) {
    for (int i = 0; i < std::min(deriv, order()); ++i) factor *= frame.slope();
    for (int p = deriv; p < order(); ++p, factor *= frame(from))
      probe.powers[p] += factor * falling_factorial(p, deriv);
  };
  const bool linear = from != x && rule_ == Extrapolation::kLinear;
  if (from == x || deriv_ == 0 || (linear && deriv_ == 1)) add(deriv_, 1);
  if (linear && deriv_ == 0) add(1, x - from);
  const double* basis = &bases_[static_cast<std::size_t>(probe.span) * order() * order()];
  for (int i = 0; i < order(); ++i, basis += order()) {
    const double value = dot(basis, probe.powers.data(), order());
    // Rounding must not take a B-spline, and with it a nonnegative surface, below zero.
    probe.splines[i] = deriv_ == 0 && x == inside ? std::max(value, 0.0) : value;
  }
  return probe;
}

}  // namespace knotwise
