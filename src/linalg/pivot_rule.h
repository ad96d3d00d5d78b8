// Which pivots an LDL' factorisation accepts, and what becomes of the others.
#ifndef KNOTWISE_LINALG_PIVOT_RULE_H_
#define KNOTWISE_LINALG_PIVOT_RULE_H_

#include "base/basics.h"

namespace knotwise {

struct PivotRule {
  double tolerance = 0;
  const double* floor = nullptr;  // by variable: added to the diagonal entry, if given
  Indices* dropped = nullptr;     // if given, gets the failures, and the factorisation goes on
  double smallest_ratio = 1;

  // Replaces a variable's diagonal entry by the inverse of its pivot, or by 0 if it is dropped.
  // False if the factorisation must stop.
  bool invert(int variable, double pivot, double& diagonal) {
    const double reference = diagonal + (floor != nullptr ? floor[variable] : 0);
    if (pivot > tolerance * reference && pivot > 0 && pivot < kInfinity) {
      if (pivot < smallest_ratio * reference) smallest_ratio = pivot / reference;
      diagonal = 1 / pivot;
      return true;
    }
    if (dropped == nullptr) return false;
    dropped->push_back(variable);
    diagonal = 0;
    return true;
  }
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_PIVOT_RULE_H_
