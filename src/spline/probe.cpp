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
  for (int times = 0; times < order(); ++times) {
    for (int p = times; p < order(); ++p) {
      at_ends_[1][times][p] = falling_factorial(p, times);
      at_ends_[0][times][p] = ((p - times) % 2 == 0 ? 1 : -1) * at_ends_[1][times][p];
    }
  }
}

// The derivative with respect to x of each power of the frame's coordinate.
Polynomial Prober::powers_at(double x, const Frame& frame) const {
  Polynomial powers{};
  double factor = 1;
  for (int i = 0; i < std::min(deriv_, order()); ++i) factor *= frame.slope();
  const double inside = std::clamp(x, tau_.front(), tau_.back());
  if (x == inside) {
    for (int p = deriv_; p < order(); ++p, factor *= frame(x)) {
      powers[p] = factor * falling_factorial(p, deriv_);
    }
    return powers;
  }
  const auto& at_end = at_ends_[x < inside ? 0 : 1];
  const double distance = (x - inside) * frame.slope();
  for (int p = deriv_; p < order(); ++p) {
    powers[p] = factor * extrapolate(rule_, p + 1, deriv_, distance,
                                     [&](int times) { return at_end[times][p]; });
  }
  return powers;
}

Probe Prober::at(double x) const {
  Probe probe;
  if (std::isnan(x)) {
    probe.powers.fill(x);
    probe.splines.fill(x);
    return probe;
  }
  probe.span = find_span(tau_, degree_, x);
  probe.powers = powers_at(x, {tau_[probe.span + degree_], tau_[probe.span + degree_ + 1]});
  const bool is_value = deriv_ == 0 && x >= tau_.front() && x <= tau_.back();
  const double* basis = &bases_[static_cast<std::size_t>(probe.span) * order() * order()];
  for (int i = 0; i < order(); ++i, basis += order()) {
    const double value = dot(basis, probe.powers.data(), order());
    // Rounding must not take a B-spline, and with it a nonnegative surface, below zero.
    probe.splines[i] = is_value ? std::max(value, 0.0) : value;
  }
  return probe;
}

}  // namespace knotwise
