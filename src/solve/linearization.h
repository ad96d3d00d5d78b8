// The Gauss-Newton model of the objective, jointly in the coefficients and the free knots.
//
// At optimal coefficients the knot part of its minimum is Kaufman's variable projection step, and
// with the shape constraints linearised too, the constrained one (Schuetze 1997, Definition 3.3).
// Unlike the projected Jacobian, the joint system is banded.
#ifndef KNOTWISE_SOLVE_LINEARIZATION_H_
#define KNOTWISE_SOLVE_LINEARIZATION_H_

#include "solve/columns.h"
#include "solve/solver.h"

namespace knotwise {

// A step d lowers the objective by about 2 rhs'd - d' matrix d, and must meet `constraints`.
struct StepSystem {
  Skyline matrix;
  Vector rhs;
  Indices knot_variables;
  Constraints constraints;
  Indices active;  // of the constraints, at d = 0
};

// Golub and Pereyra's Jacobian has a second term, which couples all knots. A cycle does without it.
enum class Jacobian { kKaufman, kGolubPereyra };

class Linearizer {
 public:
  // Neighbouring free knots are always within the envelope of the matrix.
  void build(const Solver& solver, const Solution& solution, const Indices& free, KnotColumn kind,
             Jacobian jacobian, StepSystem& system);
  const std::vector<Condition>& conditions() const { return conditions_; }

 private:
  void build_open(const Solver& solver, const Solution& solution, const Indices& free,
                  KnotColumn kind, Jacobian jacobian, StepSystem& system);
  void shape_envelope(const Solution& solution, bool couple_knots, StepSystem& system);
  template <int Order>
  void add_spans(const Solver& solver, const Solution& solution, StepSystem& system) const;
  void add_block(const double* block, int first, int count, const Solution& solution,
                 StepSystem& system) const;
  void add_moving_ends(const Penalty& penalty, const Solution& solution, const Indices& free,
                       StepSystem& system) const;
  void add_golub_pereyra(const Solution& solution, const Indices& free, StepSystem& system) const;
  double add_functional(const Functional& functional, const Solution& solution, double sign,
                        SparseRow& row) const;
  void linearize_discrete_penalty(const Penalty& penalty, const Solution& solution);
  void linearize_shape(const Problem& problem, const Solution& solution, StepSystem& system);

  struct PenaltyRow {
    SparseRow row;
    double value = 0;
    double weight = 0;
  };

  Columns columns_;
  Indices first_;
  std::vector<PenaltyRow> penalty_rows_;
  std::vector<Condition> conditions_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_LINEARIZATION_H_
