// Shape constraints, as bounds on functionals (Schuetze 1997, section 3.2).
//
// B-splines are nonnegative and sum to one, so a bound on the coefficients of a derivative (3.6)
// bounds that derivative everywhere.
#ifndef KNOTWISE_SOLVE_SHAPE_H_
#define KNOTWISE_SOLVE_SHAPE_H_

#include "linalg/constraints.h"
#include "solve/functional.h"

namespace knotwise {

struct Demand {
  int deriv = 0;  // at most degree + 1, where it bounds the sign of the jumps
  double lower = -kInfinity;
  double upper = kInfinity;
  double from = -kInfinity;  // a pin has from == to
  double to = kInfinity;
  int first_span = -1;  // if not negative, these spans replace the range
  int last_span = -1;
  bool turns = false;  // the bounds are mirrored from coefficient `turn` on
  int source = 0;
};

using Shape = std::vector<Demand>;

// lower <= functional - subtracted <= upper. Only a jump has a second functional.
struct Condition {
  Functional functional;
  Functional subtracted;
  bool is_jump = false;
  double lower = -kInfinity;
  double upper = kInfinity;
  double from = 0;  // the stretch of x that the condition governs
  double to = 0;
  int source = 0;
};

// The demand that turns, if any.
const Demand* turning_demand(const Shape& shape);

// The same demands on a cycle, as ones within its ends. They must not turn, nor number spans.
Shape on_cycle(const Shape& shape, double lower, double upper);

// Lists the conditions on the spans of `tau`, for a spline whose level is lowered by `centre`.
void list_conditions(const Shape& shape, const Vector& tau, int degree, double centre, int turn,
                     std::vector<Condition>& conditions);

// Adds the rows lower <= value + row * x <= upper of conditions[index]. `size` is a typical size of
// row * x.
void add_rows(const std::vector<Condition>& conditions, int index, const SparseRow& row,
              double value, double size, Constraints& rows);

// Adds the row x[index] == value, which belongs to no condition.
void hold_variable(int index, double value, double size, Constraints& rows);

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_SHAPE_H_
