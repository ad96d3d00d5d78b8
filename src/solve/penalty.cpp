#include "solve/penalty.h"

namespace knotwise {

void add_exact_penalty(const Penalty& penalty, int order, double width, double* form) {
  const int deriv = penalty.order;
  double scale = penalty.lambda * width;
  for (int i = 0; i < deriv; ++i) scale *= square(2 / width);
  for (int a = deriv; a < order; ++a) {
    for (int b = deriv + (a - deriv) % 2; b < order; b += 2) {  // odd powers integrate to zero
      form[a * order + b] += scale * falling_factorial(a, deriv) * falling_factorial(b, deriv) /
                             (a + b - 2 * deriv + 1);
    }
  }
}

std::vector<PenaltyTerm> discrete_terms(const Penalty& penalty, const Vector& tau, int degree) {
  std::vector<PenaltyTerm> terms;
  if (!penalty.has_discrete_part()) return terms;
  const int reach = degree + 1 - penalty.order;
  for (int index = penalty.order; index < count_coef(tau, degree); ++index) {
    const double support = tau[index + reach] - tau[index];
    if (support == 0) continue;
    terms.push_back({derivative_coefficient(tau, degree, penalty.order, index),
                     penalty.lambda * support / reach, index, index + reach});
  }
  return terms;
}

}  // namespace knotwise
