// The columns of one term of a model, at runs of points.
#ifndef KNOTWISE_MODEL_TERM_BASIS_H_
#define KNOTWISE_MODEL_TERM_BASIS_H_

#include <memory>

#include "model/term.h"
#include "spline/probe.h"

namespace knotwise {

// Some rows of a sparse matrix, each with `width` entries, of which the spare ones are zero.
struct Block {
  int width = 0;
  bool is_run = false;  // if so, the indices of a row are consecutive, and only its first is stored
  Indices index;
  Vector value;
};

// What is wanted of a term at new points.
struct Query {
  std::array<int, 2> deriv{};
  Extrapolation rule = Extrapolation::kLinear;
};

// Whether the coefficients of a surface are numbered with its second axis running fastest, for the
// sake of a narrower band.
inline bool is_turned(const Smooth& smooth) {
  return smooth.axes.size() > 1 && smooth.axes[0].size() > smooth.axes[1].size();
}

// The variables are the coefficients and, `with_knots`, the placed knots. A curve's are numbered
// as in Columns. A surface's knots follow its coefficients, those of the faster axis first.
class TermBasis {
 public:
  TermBasis(const Smooth& smooth, bool with_knots, const Query& query = {});

  int size() const { return length(coef_variables_) + length(knot_variables_); }
  const Indices& coef_variables() const { return coef_variables_; }
  const Indices& knot_variables() const { return knot_variables_; }

  // The coefficients in the order of the variables, with the knots at zero.
  Vector variables_of(const Vector& coef) const;

  // The columns at the `count` points from `first`, with `offset` added to their indices.
  void fill(const Variable* at, int first, int count, int offset, Block& block) const;
  // The same for points within the boundary, when there is no query. It is quicker for a curve.
  void fill_inside(const Variable* at, int first, int count, int offset, Block& block) const;

 private:
  void unroll(const Smooth& smooth, const Query& query);
  void fill_cycle(const Variable& at, int first, int count, int offset, bool is_inside,
                  Block& block) const;
  void number_surface(const Smooth& smooth);
  void tabulate_spans();
  void find_spans(const double* x, int count, int* span) const;
  template <int Order>
  void fill_curve(const double* x, int count, int offset, Block& block) const;
  void fill_point(const std::array<Probe, 2>& probes, int* index, double* value) const;

  std::vector<Axis> axes_;
  std::vector<Prober> probers_;
  int width_ = 1;
  Indices coef_variables_;
  Indices knot_variables_;
  // By axis with moving knots: the columns of the curve that each line of coefficients makes along
  // it, and by variable of those, the term's own.
  std::array<std::vector<Columns>, 2> lines_;
  std::array<Indices, 2> variable_of_column_;
  // For a curve: by span, its start, the slope of its Frame and its basis by power; and the first
  // span in each of many equal stretches.
  Vector spans_;
  Indices first_span_;
  double stretches_per_unit_ = 0;
  // For a cycle: the basis of the unrolled curve, and the variables that its own stand for.
  std::shared_ptr<const TermBasis> unrolled_;
  Fold fold_;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_TERM_BASIS_H_
