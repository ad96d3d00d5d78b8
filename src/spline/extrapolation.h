// What a spline does beyond its ends.
#ifndef KNOTWISE_SPLINE_EXTRAPOLATION_H_
#define KNOTWISE_SPLINE_EXTRAPOLATION_H_

#include "base/basics.h"

namespace knotwise {

enum class Extrapolation { kLinear, kConstant, kPolynomial };

// Beyond an end a curve is its Taylor polynomial there, cut off after this many terms.
inline int taylor_terms(Extrapolation rule, int order) {
  if (rule == Extrapolation::kPolynomial) return order;
  return rule == Extrapolation::kLinear && order > 1 ? 2 : 1;
}

// The derivative `deriv` at a signed `distance` beyond an end, at which the piece there has the
// k-th derivative at_end(k). An infinite distance gives the limit.
template <class AtEnd>
double extrapolate(Extrapolation rule, int order, int deriv, double distance, AtEnd at_end) {
  const int last = taylor_terms(rule, order) - 1;
  if (last < deriv) return 0;
  double value = at_end(last);
  for (int term = last - 1; term >= deriv; --term) {
    value = (value == 0 ? 0 : value * (distance / (term - deriv + 1))) + at_end(term);
  }
  return value;
}

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_EXTRAPOLATION_H_
