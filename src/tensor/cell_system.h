// The banded normal equations of a surface on any data, from the moments of its cells.
//
// One axis is the main one, and the other is held. Coefficients are numbered with the held axis
// running fastest, so the band is the main degree times the held size wide. With G the Gram matrix
// of an axis's sites and S its penalty, the surface's penalty is the field's density times
// (G1 + S1) x (G2 + S2) - G1 x G2, which on a grid is that of Schuetze (1997, 4.3b).
#ifndef KNOTWISE_TENSOR_CELL_SYSTEM_H_
#define KNOTWISE_TENSOR_CELL_SYSTEM_H_

#include "tensor/fitter.h"
#include "tensor/surface_shape.h"

namespace knotwise {

struct CellSolution {
  Basis main;
  Vector cells;  // by main span and held span
  Skyline factors;
  Vector rhs;
  Vector coef;
  Indices active;
  double objective = kInfinity;
};

class CellSystem {
 public:
  CellSystem(const Field& field, int axis, const Ruling& held, const SurfaceShape& shape);

  const Field& field() const { return field_; }
  const Basis& held() const { return held_.basis; }
  const double* cell(const CellSolution& solution, int span, int held_span) const {
    return &solution.cells[span * strip_size_ + held_span * cell_.size()];
  }
  // Changes the held axis's penalty, which leaves all moments as they are.
  void penalize_held(double lambda);
  // Sums the data in blocks, after which a strip costs far less than its number of points.
  void prepare_for_search();

  // Takes moments and active constraints from `similar`, if that is not null.
  Outcome solve(const Ruling& main, const CellSolution* similar, double tolerance,
                CellSolution& solution);
  // Fills the `cells` of a solution that has its `main`, copying those that `similar` shares.
  void gather(const CellSolution* similar, CellSolution& solution) const;
  // How much of S1 x S2 the penalty has: all, unless its rounding would drown the data. By then the
  // other two terms leave it next to nothing to act on.
  double mixed_share(const Basis& main) const;
  // The matrix of the penalty, with or without that of the data.
  void assemble(const CellSolution& solution, bool with_data, Skyline& matrix) const;
  // The shape as rows in the change from `coef`.
  void constrain(const Vector& coef, Constraints& rows) const;
  // The inverse of the matrix of the last solve(), which had a shape, with these rows held.
  Skyline held_inverse(const Indices& active) const;

 private:
  void add_strip(Strip strip, double* cells) const;
  template <int Width>
  void add_block(int block, const Frame& frame, double* cells) const;
  template <int Width>
  Vector data_bands(const CellSolution& solution) const;
  void sum_rhs(CellSolution& solution) const;

  const Field& field_;
  int axis_;
  SurfaceShape shape_;
  CellShape cell_;
  Held held_;
  std::size_t strip_size_ = 0;
  // Block i has the moments of `block_sites_` sites, in a frame that ends at the next block's
  // first.
  int block_sites_ = 0;
  Vector blocks_;
  Constraints constraints_;
  Skyline matrix_;  // of a shaped surface, before it is factored
  QuadraticProgram program_;
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_CELL_SYSTEM_H_
