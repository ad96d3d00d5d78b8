// The one coefficient solver: weighted, penalised, constrained least squares on given knots.
#ifndef KNOTWISE_SOLVE_SOLVER_H_
#define KNOTWISE_SOLVE_SOLVER_H_

#include "data/sample.h"
#include "linalg/quadratic_program.h"
#include "solve/penalty.h"
#include "solve/shape.h"
#include "spline/cycle.h"

namespace knotwise {

struct Problem {
  const Sample* sample = nullptr;
  double upper = 0;  // the right boundary, the one span end that is closed
  Penalty penalty;
  Shape shape;
  // A pivot below this share of its diagonal entry means that the data do not fix a coefficient.
  double pivot_tolerance = 1e-13;
  // Moments give the objective only to about 1e-15 of the total sum of squares. If set, a smaller
  // objective than that can resolve is summed point by point.
  bool precise = true;
  // Whether pins may fix what the data leave open. Knots that need that are of no use to a model.
  bool leans_on_pins = true;
  // Whether the knots are those of a Cycle. Its shape must come from on_cycle(), and its penalty
  // cannot be discrete.
  bool wraps = false;

  int degree() const { return sample->degree(); }
  int order() const { return sample->degree() + 1; }
};

// A block is a quadratic c'Ac - 2b'c + s in `order` coefficients, stored as A, b, s.
constexpr std::size_t block_size(int order) { return order * order + order + 1; }

// What all the data to the left and right of a stretch of spans add to its objective, once their
// own coefficients have adapted: blocks in its first and its last `degree` coefficients, or null.
struct Surroundings {
  const double* left = nullptr;
  const double* right = nullptr;
  // Blocks know nothing of constraints out there. To keep those, the coefficients that reach
  // outside are held at these values, if they are not null.
  const double* held_left = nullptr;
  const double* held_right = nullptr;

  // Calls hold(index, value) for each held coefficient of a stretch of `spans` spans.
  template <class Hold>
  void for_each_held(int degree, int spans, Hold hold) const {
    for (int i = 0; i < degree; ++i) {
      if (held_left != nullptr) hold(i, held_left[i]);
      if (held_right != nullptr) hold(spans + i, held_right[i]);
    }
  }
};

enum class Outcome { kSolved, kSingular, kInfeasible };

struct Solution {
  int order = 0;
  Vector tau;
  Indices first_site;  // of each span, and one past the last
  Vector spans;        // for each span: its moments, its basis and its block
  Skyline factors;
  Vector rhs;
  double constant = 0;

  Outcome outcome = Outcome::kSolved;
  Vector coef;  // less the sample's centre
  double objective = kInfinity;
  int turn = -1;
  Indices active;         // rows of the shape's constraints
  int undetermined = -1;  // if singular: a coefficient that the data do not fix
  Indices conflict;       // if infeasible: the sources of the demands at fault

  // Of a cycle, `tau`, the spans and `coef` are unrolled, and the normal equations are not. Only
  // the spans that start within its `ends` bear the penalty, and those beyond them are empty.
  Fold fold;
  Vector cycle;  // its knots as they were given; otherwise empty
  std::array<double, 2> ends{-kInfinity, kInfinity};

  bool wraps() const { return !fold.is_identity(); }
  bool is_own(int span) const {
    return from(span) < to(span) && ends[0] <= from(span) && from(span) < ends[1];
  }
  Vector variables() const { return fold.picked(coef); }

  int n_spans() const { return length(first_site) - 1; }
  std::size_t stride() const { return moment_count(order) + order * order + block_size(order); }
  const double* moments(int span) const { return &spans[span * stride()]; }
  const double* basis(int span) const { return moments(span) + moment_count(order); }
  const double* block(int span) const {
    return basis(span) + static_cast<std::size_t>(order) * order;
  }
  double from(int span) const { return tau[span + order - 1]; }
  double to(int span) const { return tau[span + order]; }
  Polynomial piece(int span) const { return combine(order, basis(span), &coef[span]); }
};

// The quadratic form of a span's data and exact penalty, in the coefficients of a polynomial.
template <int Order>
void span_form(const double* moments, const Penalty& penalty, double width, double* form) {
  KNOTWISE_UNROLL
  for (int a = 0; a < Order; ++a) {
    KNOTWISE_UNROLL
    for (int b = 0; b < Order; ++b) form[a * Order + b] = moments[a + b];
  }
  if (penalty.has_exact_part()) add_exact_penalty(penalty, Order, width, form);
}

// Adds a functional, times `sign`, to a row in the coefficients.
void add_functional(const Functional& functional, const Solution& solution, double sign,
                    SparseRow& row);

class Solver {
 public:
  explicit Solver(Problem problem) : problem_(std::move(problem)) {}

  const Problem& problem() const { return problem_; }
  const Surroundings& surroundings() const { return surroundings_; }
  void surround(const Surroundings& surroundings) { surroundings_ = surroundings; }

  // Fills `solution` up to `constant`, with the normal equations, not yet factored, in `factors`.
  // `similar`, if given, is another solution of this problem, whose unchanged spans are reused.
  void assemble(const Vector& tau, const Solution* similar, Solution& solution);
  // Assembles and solves, starting from the active set of `similar`. False unless solved.
  bool solve(const Vector& tau, const Solution* similar, Solution& solution);

  // The constraints of a solution's shape, as rows in its coefficients.
  const Constraints& constraints(const Solution& solution, int turn);
  const std::vector<Condition>& conditions() const { return conditions_; }

 private:
  template <int Order>
  void describe_spans(const Solution* similar, Solution& solution) const;
  template <int Order>
  void sum_blocks(Solution& solution);
  void lean_on_equalities(Solution& solution);
  void constrain(const Solution* similar, Solution& solution);
  bool try_turn(int turn, const Indices& guess, Solution& solution);

  Problem problem_;
  Surroundings surroundings_;
  Vector pivot_floor_;
  std::vector<Condition> conditions_;
  Constraints constraints_;
  Skyline matrix_;  // of a shaped problem, before it is factored
  QuadraticProgram program_;
  Vector free_coef_;
  Vector trial_coef_;
  double free_objective_ = 0;
};

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_SOLVER_H_
