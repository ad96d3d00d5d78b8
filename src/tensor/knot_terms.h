// The derivatives of a surface with respect to its knots, and their part of the normal equations.
#ifndef KNOTWISE_TENSOR_KNOT_TERMS_H_
#define KNOTWISE_TENSOR_KNOT_TERMS_H_

#include "tensor/cell_system.h"

namespace knotwise {

// A polynomial on a cell, or a matrix that acts on one: by power of the main axis, then of the
// held.
using CellPolynomial = std::array<Polynomial, kMaxOrder>;

// The knots are numbered with the main axis's first. `system` and `solution` must outlive this.
class KnotTerms {
 public:
  // `free` has indices into the tau of the main axis, then of the held one.
  KnotTerms(const CellSystem& system, const CellSolution& solution,
            const std::array<Indices, 2>& free, KnotColumn kind);

  int size() const { return length(downhill); }
  // Lets the coefficients adapt: whitens `cross`, and makes `gram` the Schur complement.
  void eliminate_coefficients();
  // Or keeps them: `band` with the knots as its border, from `first_knot` on and then round.
  Skyline bordered(const Skyline& band, int first_knot) const;

  std::vector<Vector> cross;  // by knot: the products with the B-splines
  Skyline gram;
  Vector downhill;  // minus half the gradient of the objective; for the main axis only

 private:
  struct Derivative {
    int knot;
    CellPolynomial patch;
  };

  // Those that do not vanish on a cell.
  void derivatives(int span, int held_span, std::vector<Derivative>& found) const;
  void add_cell(int span, int held_span, const std::vector<Derivative>& found);
  double leading_squares(int span) const;

  const CellSystem& system_;
  const CellSolution& solution_;
  std::array<const Basis*, 2> bases_;
  // By axis: the columns of the curve that each line of coefficients makes along it.
  std::array<std::vector<Columns>, 2> lines_;
  int main_knots_;
  double mixed_share_;
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_KNOT_TERMS_H_
