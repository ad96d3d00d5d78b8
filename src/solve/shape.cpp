#include "solve/shape.h"

#include <algorithm>
#include <cmath>

#include "spline/cycle.h"

namespace knotwise {
namespace {

constexpr double kRounding = 1e-13;
// On a span this much shorter than the mean, that rounding comes within a millionth of the curve.
constexpr double kSliverShare = 1e-4;
// A smooth B-spline that reaches into a range by less than this share of either is all but zero
// there. Its condition would be all rounding, and could bind the level of the curve.
constexpr double kBrinkShare = 1e-10;

// Where the knot tau[index] is repeated so often that the bounded derivative is a spike, the
// derivative below it may jump only in a direction that the bounds leave open, and lower ones not
// at all.
void list_jumps(const Vector& tau, int degree, int index, int deriv, const Condition& bounds,
                std::vector<Condition>& conditions) {
  int last = index;
  while (tau[last + 1] == tau[index]) ++last;
  for (int lower = std::max(degree - (last - index), 0); lower < deriv; ++lower) {
    Condition jump = bounds;
    jump.is_jump = true;
    jump.functional = derivative_at(last - degree, lower, tau[index], index);
    jump.subtracted = derivative_at(index - 1 - degree, lower, tau[index], index);
    jump.lower = lower == deriv - 1 && bounds.lower == -kInfinity ? -kInfinity : 0;
    jump.upper = lower == deriv - 1 && bounds.upper == kInfinity ? kInfinity : 0;
    conditions.push_back(jump);
  }
}

void list_range(const Demand& demand, const Vector& tau, int degree, int turn, Condition bounds,
                std::vector<Condition>& conditions) {
  double from = std::max(demand.from, tau[degree]);
  double to = std::min(demand.to, tau[count_coef(tau, degree)]);
  if (demand.first_span >= 0) {
    const int spans = count_spans(tau, degree);
    from = tau[std::min(demand.first_span, spans) + degree];
    to = tau[std::min(demand.last_span + 1, spans) + degree];
  }
  if (from >= to) return;
  for (int index = demand.deriv; index < count_coef(tau, degree); ++index) {
    if (demand.turns && index == turn) {
      bounds.lower = -demand.upper;
      bounds.upper = -demand.lower;
    }
    const double start = tau[index];
    const double end = tau[index + degree + 1 - demand.deriv];
    if (start >= to || end <= from) continue;
    const double inside = std::min(end, to) - std::max(start, from);
    const bool is_smooth = demand.deriv < degree - 1;
    if (is_smooth && inside < kBrinkShare * std::min(end - start, to - from)) continue;
    // Running means of the knots share the axis out among the coefficients.
    const int reach = std::max(degree + 1 - demand.deriv, 1);
    bounds.from = std::clamp(greville(tau, reach, index - 1), from, to);
    bounds.to = end > start ? std::clamp(greville(tau, reach, index), from, to) : bounds.from;
    if (end > start) {
      bounds.functional =
          derivative_coefficient(tau, degree, demand.deriv, index, demand.from, demand.to);
      conditions.push_back(bounds);
    } else if (tau[index - 1] < start) {
      list_jumps(tau, degree, index, demand.deriv, bounds, conditions);
    }
  }
}

// Whether another demand fixes the sign of the next derivative everywhere, so that the coefficients
// can come nearest to these bounds only at their two ends, and the rows between are redundant.
bool ends_suffice(const Demand& demand, const Shape& shape) {
  return !demand.turns && std::any_of(shape.begin(), shape.end(), [&](const Demand& other) {
    const bool everywhere =
        other.from == -kInfinity && other.to == kInfinity && other.first_span < 0;
    const bool rises_first = other.lower >= 0 && (!other.turns || demand.upper == kInfinity);
    const bool falls_first = other.upper <= 0 && (!other.turns || demand.lower == -kInfinity);
    return other.deriv == demand.deriv + 1 && everywhere && (rises_first || falls_first);
  });
}

// The rows of a span may miss by rounding, which across a sliver is a large change of slope. So one
// derivative cannot then vouch for the next.
bool has_sliver(const Vector& tau, int degree) {
  const double usual = (tau.back() - tau.front()) / count_spans(tau, degree);
  const auto is_sliver = [&](double from, double to) {
    return from < to && to - from < kSliverShare * usual;
  };
  return std::adjacent_find(tau.begin(), tau.end(), is_sliver) != tau.end();
}

}  // namespace

const Demand* turning_demand(const Shape& shape) {
  const auto found =
      std::find_if(shape.begin(), shape.end(), [](const Demand& demand) { return demand.turns; });
  return found == shape.end() ? nullptr : &*found;
}

Shape on_cycle(const Shape& shape, double lower, double upper) {
  Shape within;
  for (Demand demand : shape) {
    const double width = demand.to - demand.from;
    demand.from = width < upper - lower ? wrapped(demand.from, lower, upper) : lower;
    const double beyond = demand.from + std::min(width, upper - lower) - upper;
    demand.to = std::min(demand.from + width, upper);
    within.push_back(demand);
    if (!(width < upper - lower && lower + beyond > lower)) continue;
    demand.from = lower;
    demand.to = lower + beyond;
    within.push_back(demand);
  }
  return within;
}

void list_conditions(const Shape& shape, const Vector& tau, int degree, double centre, int turn,
                     std::vector<Condition>& conditions) {
  conditions.clear();
  for (const Demand& demand : shape) {
    Condition bounds;
    bounds.lower = demand.lower - (demand.deriv == 0 ? centre : 0);
    bounds.upper = demand.upper - (demand.deriv == 0 ? centre : 0);
    bounds.source = demand.source;
    if (demand.from < demand.to) {
      const int first = length(conditions);
      list_range(demand, tau, degree, turn, bounds, conditions);
      if (length(conditions) > first + 2 && ends_suffice(demand, shape) &&
          !has_sliver(tau, degree)) {
        const auto last = conditions.end() - 1;
        conditions.erase(std::remove_if(conditions.begin() + first + 1, last,
                                        [](const Condition& inner) { return !inner.is_jump; }),
                         last);
      }
    } else if (demand.from >= tau[degree] && demand.from <= tau[count_coef(tau, degree)]) {
      bounds.from = bounds.to = demand.from;
      bounds.functional =
          derivative_at(find_span(tau, degree, demand.from), demand.deriv, demand.from);
      conditions.push_back(bounds);
    }
  }
}

void add_rows(const std::vector<Condition>& conditions, int index, const SparseRow& row,
              double value, double size, Constraints& rows) {
  const Condition& condition = conditions[index];
  const bool equality = condition.lower == condition.upper;
  const auto add = [&](double sign, double bound) {
    const double tolerance = kRounding * (size + std::abs(bound));
    rows.add(row.index(), row.value(), row.size(), sign,
             {sign * (bound - value), tolerance, equality, index});
  };
  if (condition.lower > -kInfinity) add(1, condition.lower);
  if (condition.upper < kInfinity && !equality) add(-1, condition.upper);
}

void hold_variable(int index, double value, double size, Constraints& rows) {
  const double one = 1;
  rows.add(&index, &one, 1, 1, {value, kRounding * size, true, -1});
}

}  // namespace knotwise
