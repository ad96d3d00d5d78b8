// Corners and jumps, and the objective of a curve as one of them changes.
#ifndef KNOTWISE_SEARCH_BREAK_MODEL_H_
#define KNOTWISE_SEARCH_BREAK_MODEL_H_

#include "search/curve_search.h"
#include "solve/chain.h"

namespace knotwise {

// A corner is `degree` copies of a knot, and a jump one more. A jump that a site has caught halfway
// is a ramp: two corners around that site.
struct Break {
  enum class Kind { kCorner, kJump, kRamp };

  Kind kind = Kind::kCorner;
  double x = 0;
  double reach = 0;  // of a ramp, to either side

  double from() const { return x - reach; }
  double to() const { return x + reach; }
  int copies(int degree) const { return kind == Kind::kJump ? degree + 1 : degree; }
  Vector knots(int degree) const;
};

// In order.
using Breaks = std::vector<Break>;

Vector knots_of(const Breaks& breaks, int degree);

// The `breaks`, with their copies, and those `even` knots that do not crowd them. Both are sorted.
Vector lay_beside(const Vector& even, const Vector& breaks);

// Prices changes of the knots within a window exactly, at a cost that the rest does not add to.
class BreakModel {
 public:
  // The shape is left aside.
  BreakModel(const Request& request, double lambda);

  // The objective on these interior knots; infinite if they admit no fit.
  double load(const Vector& knots);
  const Solution& whole() const { return whole_; }

  // Opens the knots strictly between two places.
  void open(double from, double to);
  // The objective with the open knots replaced.
  double with(const Vector& knots);
  // The same, with no penalty from one place to another.
  double with_waiver(const Vector& knots, double from, double to);
  // Of the curve that was last priced, within the window.
  double slope(double x) const;

 private:
  double solve(Solver& solver, const Vector& knots, const Solution* similar);

  double lower_;
  Solver solver_;
  Chain chain_;
  Solution whole_;
  Vector before_;  // the knots of the window's slice on either side of the open ones
  Vector after_;
  Vector slice_;
  Solution trial_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_BREAK_MODEL_H_
