#include "tensor/margin.h"

#include <algorithm>

#include "select/lambda.h"
#include "solve/smoothing.h"

namespace knotwise {
namespace {

// An interpolating spline stays under this variance between even sites.
constexpr double kPlainVariance = 2;
// Where swing() looks within a span: the middle, and about where a polynomial that is pinned there
// and at the ends strays most.
constexpr std::array<double, 3> kSwingPlaces{0.15, 0.5, 0.85};

bool may_be_drowned(const Basis& basis) {
  if (basis.penalty.lambda == 0) return false;
  return basis.undetermined >= 0 || basis.factors.smallest_pivot_ratio() < kSoundPivot ||
         basis.stiffness() > kVastPenalty;
}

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

double Basis::stiffness() const {
  double least = kInfinity;
  for (int i = 0; i < size(); ++i) least = std::min(least, matrix().at(i, i));
  return least * size() / sites.size;
}

double Basis::moving_end(int knot, const std::function<double(int)>& leading) const {
  if (penalty.order != degree() || penalty.lambda == 0) return 0;
  const auto integrand = [&](int span) {
    double factor = penalty.lambda;
    for (int i = 1; i <= degree(); ++i) factor *= square(i * frame(span).slope());
    return factor * leading(span);
  };
  const int after = knot - degree();
  return (integrand(after) - integrand(after - 1)) / 2;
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
    for (const double share : kSwingPlaces) {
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

void Margin::assemble(const Ruling& ruling, const Basis* similar, double tolerance,
                      Basis& basis) const {
  basis.penalty = {degree() > 0 ? ruling.lambda : 0, std::min(degree(), 2), false};
  const bool alike = similar != nullptr && similar->penalty.lambda == basis.penalty.lambda;
  Solver({&sample_, upper_, basis.penalty, {}})
      .assemble(ruling.tau, alike ? &similar->spans : nullptr, basis.spans);
  basis.sites = sites();
  basis.factors = basis.matrix();
  const Vector floor(basis.size(), kPivotFloor);
  basis.undetermined = basis.factors.factor(tolerance, floor.data());
}

bool Margin::build(const Ruling& ruling, const Basis* similar, double tolerance,
                   Basis& basis) const {
  assemble(ruling, similar, tolerance, basis);
  basis.at_limit = false;
  if (may_be_drowned(basis)) {
    const auto [gram, roughness] = gram_and_roughness(ruling.tau);
    const double lambda = workable_lambda(gram, roughness, ruling.lambda);
    basis.at_limit = lambda < ruling.lambda;
    if (basis.at_limit) assemble({ruling.tau, lambda}, nullptr, tolerance, basis);
  }
  return basis.undetermined < 0;
}

std::array<Skyline, 2> Margin::gram_and_roughness(const Vector& tau) const {
  Basis basis;
  assemble({tau, 0}, nullptr, 0, basis);
  basis.penalty.lambda = 1;
  return {basis.matrix(), basis.roughness()};
}

}  // namespace knotwise
