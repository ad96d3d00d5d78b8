#include "tensor/margin.h"

#include <algorithm>

#include "solve/smoothing.h"

namespace knotwise {
namespace {

// An interpolating spline stays under this variance between even sites.
constexpr double kPlainVariance = 2;

// The band of the inverse of the Gram matrix plus the penalty over `weight`.
Skyline inverse_at_weight(const Basis& basis, double weight) {
  if (weight == 1 || basis.penalty.lambda == 0) return basis.factors.inverse_band();
  Skyline matrix = basis.matrix();
  matrix.add(basis.roughness(), 1 / weight - 1);
  return matrix.factor(0) < 0 ? matrix.inverse_band() : basis.factors.inverse_band();
}

}  // namespace

Skyline Basis::roughness() const { return penalty_matrix(penalty, spans); }

void Basis::data_form(int span, double* form) const {
  for (int a = 0; a < order(); ++a)
    std::copy_n(spans.moments(span) + a, order(), form + a * order());
}

void Basis::add_penalty_form(int span, double* form) const {
  if (penalty.lambda > 0)
    add_exact_penalty(penalty, order(), spans.to(span) - spans.from(span), form);
}

int Basis::twin(int span, const Basis* other) const {
  if (other == nullptr) return -1;
  const int old = find_span(other->tau(), degree(), spans.from(span));
  const bool same =
      other->spans.from(old) == spans.from(span) && other->spans.to(old) == spans.to(span);
  return same ? old : -1;
}

double Basis::jump_factor(int span) const {
  if (penalty.order != degree()) return 0;
  double factor = penalty.lambda;
  for (int i = 1; i <= degree(); ++i) factor *= square(i * frame(span).slope());
  return factor;
}

double Basis::swing(double weight) const {
  const Skyline inverse = inverse_at_weight(*this, weight);
  const auto variance_at = [&](int span, double u) {
    Polynomial values{};
    double variance = 0;
    for (int a = 0; a < order(); ++a) {
      values[a] = horner(spans.basis(span) + a * order(), order(), u);
      const double* row = inverse.row(span + a) + span;
      variance += values[a] * (2 * dot(values.data(), row, a) + values[a] * row[a]);
    }
    return variance;
  };
  double excess = 0;
  for (int span = 0; span < n_spans(); ++span) {
    const double from = std::max(spans.from(span), sites.x[0]);
    const double to = std::min(spans.to(span), sites.x[sites.size - 1]);
    if (from >= to) continue;
    double worst = kPlainVariance;
    for (const double share : {0.15, 0.5, 0.85}) {
      worst = std::max(worst, variance_at(span, frame(span)(from + share * (to - from))));
    }
    excess += worst - kPlainVariance;
  }
  return excess;
}

Margin::Margin(Vector sites, int degree, double lower, double upper)
    : sites_(std::move(sites)),
      zeros_(sites_.size(), 0.0),
      sample_({sites_.data(), zeros_.data(), nullptr, nullptr, length(sites_)}, degree, 1),
      lower_(lower),
      upper_(upper) {}

bool Margin::build(const Ruling& ruling, const Basis* similar, double tolerance,
                   Basis& basis) const {
  basis.penalty = {degree() > 0 ? ruling.lambda : 0, std::min(degree(), 2), false};
  Solver({&sample_, upper_, basis.penalty, {}})
      .assemble(ruling.tau, similar == nullptr ? nullptr : &similar->spans, basis.spans);
  basis.sites = sites();
  basis.factors = basis.matrix();
  // Moments leave rounding where a B-spline has no site, which must not pass for data.
  const Vector floor(basis.size(), 1e-2);
  basis.undetermined = basis.factors.factor(tolerance, floor.data());
  return basis.undetermined < 0;
}

}  // namespace knotwise
