// Symmetric matrices that are zero outside an envelope, and their LDL' factors.
//
// Row i is stored from column first(i) to the diagonal. That covers a band, a band with knot
// columns interleaved, and a band with a dense border, all at a cost linear in the size.
// Work on a wide border may be interrupted.
#ifndef KNOTWISE_LINALG_SKYLINE_H_
#define KNOTWISE_LINALG_SKYLINE_H_

#include <cstddef>

#include "base/basics.h"

namespace knotwise {

struct PivotRule;

class Skyline {
 public:
  // Both set every entry to zero and keep the memory already held.
  void reset(const Indices& first);
  void reset_band(int size, int below_diagonal);

  // A matrix of zeros with this envelope.
  Skyline zeroed() const;

  int size() const { return length(first_); }
  int first(int i) const { return first_[i]; }
  // Where the dense border begins: from this row on, all start at column 0.
  int border() const;
  // The number of entries that are stored.
  std::size_t entries() const { return values_.size(); }
  // Indexed by column, from first(i) to i.
  double* row(int i) { return values_.data() + offset_[i]; }
  const double* row(int i) const { return values_.data() + offset_[i]; }
  double& at(int i, int j) { return i < j ? row(j)[i] : row(i)[j]; }
  double at(int i, int j) const { return i < j ? row(j)[i] : row(i)[j]; }

  // Adds weight * v v' for the sparse vector v, whose indices must be distinct.
  void add_outer(const int* index, const double* value, int count, double weight);
  // Cuts a variable loose from all others, so that it stays at zero if its right-hand side is.
  void isolate(int variable);
  // These two need `other` to have the same envelope.
  void add(const Skyline& other, double weight);
  double trace_of_product(const Skyline& other) const;
  double quadratic_form(const Vector& x) const;
  Vector times(const Vector& x) const;

  // Replaces the matrix by its factors. Fails at the first pivot that is not above `tolerance`
  // times its diagonal entry plus `floor` (if given), and returns that row; otherwise -1.
  int factor(double tolerance, const double* floor = nullptr);
  // The same, but a variable whose pivot fails is held at zero, as lm() drops an aliased column.
  // Returns these variables, in order.
  Indices factor_dropping(double tolerance);

  // The rest need the factors. With W = D^(-1/2) L^(-1), the inverse is W'W.
  void solve(double* x) const;
  void whiten(double* x) const;
  void unwhiten(double* x) const;
  // Gives white noise the factored matrix as its covariance. It must be zero at dropped variables.
  void colour(double* x) const;
  // The quadratic form of the matrix that was factored, and its product with x, in place. No
  // variable may have been dropped.
  double factored_form(Vector x) const;
  void factored_times(double* x) const;
  double log_determinant() const;
  double smallest_pivot_ratio() const { return smallest_ratio_; }
  // The entries of the inverse within the envelope (Takahashi's recurrence).
  Skyline inverse_band() const;

 private:
  void allocate();
  int blocked_from() const;
  int factor_by(PivotRule& rule);
  int factor_rows(int end, PivotRule& rule);
  void invert_rows(int end, Skyline& inverse) const;
  void times_upper(double* x) const;
  void times_lower(double* x) const;
  void forward(double* x) const;
  void backward(double* x) const;
  // The same steps in the same order for a plain band, unrolled.
  template <int Width>
  int factor_band(PivotRule& rule);
  template <int Width>
  void solve_band(double* x) const;

  Indices first_;
  std::vector<std::ptrdiff_t> offset_;
  Vector values_;  // once factored: L below the diagonal, 1 / D on it
  double smallest_ratio_ = 1;
  int band_ = 0;  // the entries below the diagonal, if reset_band() made the matrix; otherwise 0
};

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_SKYLINE_H_
