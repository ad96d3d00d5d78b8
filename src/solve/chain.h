// The blocks of all spans, with the elimination of their coefficients from either end.
//
// Eliminating everything to one side of a span leaves a small quadratic in the coefficients that
// reach across. With one from each side, a few spans give the exact objective of the whole curve,
// so a local change of the knots is priced exactly at a cost that does not grow with their number.
#ifndef KNOTWISE_SOLVE_CHAIN_H_
#define KNOTWISE_SOLVE_CHAIN_H_

#include "solve/solver.h"

namespace knotwise {

class Chain {
 public:
  void reset(const Solution& whole);
  // Puts the spans of `part` in the place of the `count` spans from `first`.
  void replace(int first, int count, const Solution& part);
  // For the spans [first, last). The pointers last until the chain next changes.
  Surroundings surroundings(int first, int last);

 private:
  double* at(Vector& blocks, int span) const { return blocks.data() + span * block_size(order_); }

  int order_ = 0;
  int spans_ = 0;
  Vector blocks_;
  // Entry s sums up the spans before s, or from s on. Those up to `left_known_` and from
  // `right_known_` are current.
  Vector left_;
  Vector right_;
  int left_known_ = 0;
  int right_known_ = 0;
};

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_CHAIN_H_
