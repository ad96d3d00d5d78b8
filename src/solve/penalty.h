// The roughness penalty: lambda times the integral of the squared derivative of some order, exact
// (Schuetze 1997, 2.8) or with the integral replaced by a sum over B-spline coefficients (2.10).
#ifndef KNOTWISE_SOLVE_PENALTY_H_
#define KNOTWISE_SOLVE_PENALTY_H_

#include "solve/functional.h"

namespace knotwise {

struct Penalty {
  double lambda = 0;
  int order = 2;  // at most the degree
  bool discrete = false;
  // Solver::assemble() leaves the exact penalty off the spans between these two places.
  std::array<double, 2> waived{};

  bool has_exact_part() const { return lambda > 0 && !discrete; }
  bool has_discrete_part() const { return lambda > 0 && discrete; }
};

// Adds the exact penalty on a span, as a quadratic form in its polynomial's `order` coefficients.
void add_exact_penalty(const Penalty& penalty, int order, double width, double* form);

// One term of the discrete penalty: weight * functional^2, where the weight is proportional to
// tau[last_knot] - tau[first_knot].
struct PenaltyTerm {
  Functional functional;
  double weight;
  int first_knot;
  int last_knot;
};

std::vector<PenaltyTerm> discrete_terms(const Penalty& penalty, const Vector& tau, int degree);

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_PENALTY_H_
