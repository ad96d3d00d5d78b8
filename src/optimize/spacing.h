// How close free knots may come to their neighbours (Schuetze 1997, 2.14 and 2.15).
#ifndef KNOTWISE_OPTIMIZE_SPACING_H_
#define KNOTWISE_OPTIMIZE_SPACING_H_

#include "optimize/control.h"

namespace knotwise {

// Distinct x values, rising.
struct Sites {
  const double* x = nullptr;
  int size = 0;

  int below(double at) const { return count_below(x, size, at); }
  // Halfway from a site back to the one before it.
  double before(int site) const { return x[site - 1] + (x[site] - x[site - 1]) / 2; }
};

class Spacing {
 public:
  Spacing(const Sites& sites, const Control& control);

  const Sites& sites() const { return sites_; }
  double gap() const { return gap_; }
  double typical_gap() const { return typical_gap_; }
  bool is_relative() const { return ratio_ > 0; }

  // The range open to a knot between two neighbours: within the data, and `gap` from both.
  double lowest(double left) const;
  double highest(double right) const;

  // Adds the rules as rows in the steps of the knots tau[free[i]], which are variables[i]. A step
  // may close at most `share` of any gap.
  void add_rows(const Vector& tau, const Indices& free, const Indices& variables, double share,
                Constraints& rows) const;
  // Pushes free knots apart until the absolute rule holds. False if there is no room.
  bool separate(Vector& tau, const Indices& free) const;
  // The same for both rules.
  bool enforce(Vector& tau, const Indices& free) const;

 private:
  Sites sites_;
  double gap_;
  double typical_gap_;
  double ratio_;
};

// The indices into tau of the interior knots whose values are not in the sorted `fixed`.
Indices free_knots(const Vector& tau, int degree, const Vector& fixed);

}  // namespace knotwise

#endif  // KNOTWISE_OPTIMIZE_SPACING_H_
