// The directions in which a spline can change: a B-spline for each coefficient and a derivative for
// each free knot, as polynomials on each span.
//
// The derivative with respect to a knot is a sum of degree + 1 B-splines that have this knot
// doubled (Schuetze 1997, Lemma 2.9). These differ from each other only by multiples and by splines
// on the old knots, so while the coefficients are free to adapt, one of them does for all: the
// compact column, with half the support. Variables are numbered along x, which keeps every matrix
// over them banded.
#ifndef KNOTWISE_SOLVE_COLUMNS_H_
#define KNOTWISE_SOLVE_COLUMNS_H_

#include "spline/cycle.h"

namespace knotwise {

enum class KnotColumn { kCompact, kExact };

// The B-spline on tau[first] to tau[first + degree], with `knot` doubled, that stands for a knot.
// Its multiple for a spline is the sum of weight[i] * coef[knot - degree - 1 + i].
struct CompactColumn {
  int first = 0;
  std::array<double, kMaxOrder + 1> weight{};

  double multiple(const double* coef_of_knot, int degree) const {
    return dot(weight.data(), coef_of_knot - degree - 1, degree + 2);
  }
};

CompactColumn compact_column(const Vector& tau, int degree, int knot);

// The sum of weight[i] times the doubled B-spline from tau[knot - degree + i], on one span.
Polynomial doubled_combination(const Vector& tau, int degree, int knot, int span,
                               const Polynomial& weight);

// The columns of the knots. Those of the coefficients are the basis of each span.
class Columns {
 public:
  // `free` lists indices into tau, rising. A repeated knot is listed by its last copy, and needs
  // the exact kind. A jump has no derivative, and gets a variable with no column.
  void build(const Vector& tau, int degree, const Vector& coef, const Indices& free,
             KnotColumn kind);

  int size() const { return length(coef_variable_) + length(knot_variable_); }
  const Indices& coef_variables() const { return coef_variable_; }
  const Indices& knot_variables() const { return knot_variable_; }
  // The variable of tau[knot], or -1 if that is not free.
  int variable_of_knot(int knot) const { return knot < 0 ? -1 : variable_by_knot_[knot]; }

  // For columns that were built on an unrolled `cycle` and these `images` of its free knots.
  Fold fold(const Cycle& cycle, const Indices& images, int degree) const;

  int count(int span) const { return count_[span]; }
  int variable(int span, int i) const { return variable_[span * capacity_ + i]; }
  const double* polynomial(int span, int i) const { return piece_[span * capacity_ + i].data(); }

 private:
  void add_knot(const Vector& tau, int degree, const Vector& coef, int first, int last,
                KnotColumn kind);

  std::size_t capacity_ = 0;
  Indices coef_variable_;
  Indices knot_variable_;
  Indices variable_by_knot_;
  Indices count_;
  Indices variable_;
  std::vector<Polynomial> piece_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_COLUMNS_H_
