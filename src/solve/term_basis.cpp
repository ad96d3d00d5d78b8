#include "solve/term_basis.h"

#include <algorithm>
#include <cmath>

namespace knotwise {

TermBasis::TermBasis(Spline spline, const Indices& free, int offset)
    : spline_(std::move(spline)), offset_(offset) {
  columns_.build(spline_.tau, spline_.degree, spline_.coef, free, KnotColumn::kExact);
}

void TermBasis::append(double x, int deriv, Extrapolation rule, Indices& index,
                       Vector& value) const {
  const Vector& tau = spline_.tau;
  const int degree = spline_.degree;
  const double inside = std::clamp(x, tau.front(), tau.back());
  const int span = find_span(tau, degree, inside);
  const int start = length(index);
  for (int i = 0; i <= degree; ++i) index.push_back(offset_ + columns_.coef_variables()[span + i]);
  for (int i = 0; i < columns_.count(span); ++i)
    index.push_back(offset_ + columns_.variable(span, i));
  value.resize(index.size(), 0.0);

  const Frame frame(tau[span + degree], tau[span + degree + 1]);
  const int terms = x == inside ? deriv + 1 : taylor_terms(rule, degree + 1);
  double factor = 1;
  for (int term = deriv; term < std::min(terms, degree + 1); ++term) {
    const Polynomial basis = basis_values(tau, degree, span, inside, term);
    for (int i = 0; i <= degree; ++i) value[start + i] += factor * basis[i];
    for (int i = 0; i < columns_.count(span); ++i) {
      const Polynomial derived = differentiate(columns_.polynomial(span, i), degree + 1, term);
      value[start + degree + 1 + i] += factor * std::pow(frame.slope(), term) *
                                       horner(derived.data(), degree + 1, frame(inside));
    }
    factor *= (x - inside) / (term - deriv + 1);
  }
}

}  // namespace knotwise
