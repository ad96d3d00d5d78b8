#include "solve/columns.h"

#include <algorithm>
#include <cmath>

namespace knotwise {

// Write the spline as the sum of (coef[i] - coef[i - 1]) times the ramps that rise from tau[i] to
// tau[i + degree]. Moving a knot changes ramp i by minus its doubled B-spline over its width, and
// that change has a kink at the knot in proportion to 1 / product[i]. The ramp with the sharpest
// kink is the one to keep, for no other then needs a large multiple of it.
CompactColumn compact_column(const Vector& tau, int degree, int knot) {
  const double unit = 1 / (tau[knot + 1] - tau[knot - 1]);
  Polynomial product{};
  int kept = 0;
  for (int i = 0; i <= degree; ++i) {
    product[i] = 1;
    for (int other = knot - degree + i; other <= knot + i; ++other) {
      if (other != knot) product[i] *= (tau[other] - tau[knot]) * unit;
    }
    if (std::abs(product[i]) < std::abs(product[kept])) kept = i;
  }
  CompactColumn column;
  column.first = knot - degree + kept;
  const double scale = product[kept] / (tau[column.first + degree] - tau[column.first]);
  for (int i = 0; i <= degree; ++i) {
    const double share = scale / product[i];
    column.weight[i] += share;
    column.weight[i + 1] -= share;
  }
  return column;
}

Polynomial doubled_combination(const Vector& tau, int degree, int knot, int span,
                               const Polynomial& weight) {
  return with_order(degree + 1, [&](auto k) {
    constexpr int kOrder = k();
    // On the doubled knots, the span and the B-splines after the knot have moved up by one.
    const int first = span + degree < knot ? span : span + 1;
    double doubled[2 * kOrder];
    KNOTWISE_UNROLL
    for (int i = 0; i < 2 * kOrder; ++i)
      doubled[i] = tau[first + i > knot ? first + i - 1 : first + i];
    double basis[kOrder * kOrder];
    centred_basis<kOrder>(doubled + kOrder - 1, basis);
    Polynomial sum{};
    for (int i = 0; i < kOrder; ++i) {
      const int at = first + i - (knot - degree);
      if (at < 0 || at > degree || weight[at] == 0) continue;
      KNOTWISE_UNROLL
      for (int power = 0; power < kOrder; ++power)
        sum[power] += weight[at] * basis[i * kOrder + power];
    }
    return sum;
  });
}

void Columns::build(const Vector& tau, int degree, const Vector& coef, const Indices& free,
                    KnotColumn kind) {
  variable_by_knot_.assign(tau.size(), -1);
  coef_variable_.resize(coef.size());
  knot_variable_.resize(free.size());
  // Each knot follows the coefficient whose B-spline is about centred on it.
  for (int index = 0, next = 0, variable = 0; index < length(coef); ++index) {
    coef_variable_[index] = variable++;
    if (next < length(free) && free[next] - (degree + 1) / 2 == index) {
      variable_by_knot_[free[next]] = variable;
      knot_variable_[next++] = variable++;
    }
  }
  const int spans = count_spans(tau, degree);
  capacity_ = free.empty() ? 0 : 2 * degree;
  count_.assign(spans, 0);
  variable_.resize(spans * capacity_);
  piece_.resize(spans * capacity_);
  for (const int knot : free) {
    int first = knot;
    while (tau[first - 1] == tau[knot]) --first;
    if (knot - first >= degree) variable_by_knot_[knot] = -1;
    if (knot - first < degree) add_knot(tau, degree, coef, first, knot, kind);
  }
}

// One period of coefficients, with the knots that follow them, keeps its order.
Fold Columns::fold(const Cycle& cycle, const Indices& images, int degree) const {
  const int margin = cycle.margin();
  const int base = coef_variable_[margin];
  Indices targets(size());
  for (int index = 0; index < length(coef_variable_); ++index)
    targets[coef_variable_[index]] =
        coef_variable_[margin + modulo(index - margin, cycle.size())] - base;
  const int first = margin + (degree + 1) / 2;
  for (int i = 0; i < length(images); ++i) {
    const int own = first + modulo(images[i] - first, cycle.size());
    targets[knot_variable_[i]] =
        knot_variable_[std::lower_bound(images.begin(), images.end(), own) - images.begin()] - base;
  }
  return {std::move(targets), coef_variable_[margin + cycle.size()] - base};
}

// The copies from `first` to `last` move as one, so their columns add up.
void Columns::add_knot(const Vector& tau, int degree, const Vector& coef, int first, int last,
                       KnotColumn kind) {
  const int variable = variable_by_knot_[last];
  for (int knot = first; knot <= last; ++knot) {
    variable_by_knot_[knot] = variable;
    Polynomial weight{};
    int from = knot - degree;
    int to = knot + degree;
    if (kind == KnotColumn::kCompact) {
      const CompactColumn column = compact_column(tau, degree, knot);
      weight[column.first - from] = column.multiple(&coef[knot], degree);
      from = column.first;
      to = from + degree;
    } else {
      for (int i = from; i <= knot; ++i) {
        weight[i - from] = (coef[i - 1] - coef[i]) / (tau[i + degree] - tau[i]);
      }
    }
    for (int start = from; start < to; ++start) {
      if (tau[start] == tau[start + 1]) continue;
      const int span = start - degree;
      const Polynomial piece = doubled_combination(tau, degree, knot, span, weight);
      std::size_t slot = span * capacity_ + count_[span];
      if (count_[span] > 0 && variable_[slot - 1] == variable) {
        add_multiple(piece_[--slot].data(), piece.data(), 1, degree + 1);
        continue;
      }
      ++count_[span];
      variable_[slot] = variable;
      piece_[slot] = piece;
    }
  }
}

}  // namespace knotwise
