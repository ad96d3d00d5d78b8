// One axis of a grid, as a problem in its knots.
//
// Once the held axis's B-splines are orthonormal, the data's product with each is a curve to be
// fitted along the other, and all these curves share their knots. Moving a knot changes each by a
// multiple of one compact column, so Kaufman's matrix is that of the columns times, entry by
// entry, that of the multiples.
#ifndef KNOTWISE_TENSOR_GRID_MODEL_H_
#define KNOTWISE_TENSOR_GRID_MODEL_H_

#include "tensor/fitter.h"

namespace knotwise {

class GridModel : public AxisModel {
 public:
  GridModel(const Grid& grid, int axis, const Mesh& mesh);

  double evaluate(const Vector& tau) override;
  void accept() override;
  void linearize(const Indices& free, StepSystem& system) override;

 private:
  struct State {
    Basis basis;
    Vector moments;  // by span, curve and power
    Vector coef;     // by curve
  };

  // A knot's compact column.
  struct Column {
    int first_span = 0;
    std::array<Polynomial, kMaxDegree> piece{};
    std::array<Polynomial, kMaxDegree> applied{};  // the span's form times the piece
    Vector cross;                                  // with the B-splines, whitened
    Vector multiples;                              // by curve
    double downhill = 0;
  };

  template <int Order>
  double solve();
  template <int Order>
  void sum_span(int span, double* moments) const;
  Column column_of(int knot) const;
  double leading_squares(int span) const;

  std::size_t curves_ = 0;
  Vector lines_;  // by site and curve
  bool has_current_ = false;
  State current_;
  State trial_;
  Vector rhs_;
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_GRID_MODEL_H_
