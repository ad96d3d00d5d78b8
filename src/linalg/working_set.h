// The rows that an active-set method holds as equalities, and the algebra that it asks of them.
#ifndef KNOTWISE_LINALG_WORKING_SET_H_
#define KNOTWISE_LINALG_WORKING_SET_H_

#include "linalg/program.h"

namespace knotwise {

// What a push along one more row does while the held rows stay met.
struct Response {
  double scale = 1;      // gives the row unit length, in the metric of the inverse matrix
  double remainder = 0;  // the distance of that unit row from the span of the held ones
  Vector direction;      // of x; a unit push raises the unit row by the square of `remainder`
  Vector shares;         // by held row: how much a unit push takes off its multiplier
};

// Multipliers are those of rows that are scaled to about unit length.
class WorkingSet {
 public:
  virtual ~WorkingSet() = default;

  // Holds nothing. The program must outlive all later calls.
  virtual void begin(const Program& program) = 0;
  virtual const Indices& held() const = 0;
  // False once rounding, or a limit on its size, has made the set useless.
  virtual bool is_sound() const = 0;

  // Holds just these rows, as far as they are independent.
  virtual void hold(const Indices& rows) = 0;
  // Adds the row of the last response, which must have had a remainder.
  virtual void append(int row) = 0;
  virtual void drop(int position) = 0;

  // The minimum with the held rows met, and their multipliers.
  virtual void minimum(Vector& x, Vector& multipliers) = 0;
  // Moves x onto the held rows by the shortest step.
  virtual void meet(Vector& x) = 0;
  virtual void respond(int row, double sign, Response& response) = 0;
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_WORKING_SET_H_
