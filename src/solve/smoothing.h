// The penalty as a matrix, and the effective degrees of freedom that it leaves.
#ifndef KNOTWISE_SOLVE_SMOOTHING_H_
#define KNOTWISE_SOLVE_SMOOTHING_H_

#include "solve/solver.h"

namespace knotwise {

// The penalty as a quadratic form in the coefficients of an assembled solution.
Skyline penalty_matrix(const Penalty& penalty, const Solution& solution);

// Assembles `problem` without its penalty into `data`, and returns that penalty at a lambda of 1.
Skyline assemble_apart(Problem problem, const Vector& tau, Solution& data);

// The trace of the hat matrix, with the active constraints held as equalities.
double effective_df(Solver& solver, const Solution& solution);

// The lambda at which data and penalty weigh the same on a typical coefficient.
double balancing_lambda(const Skyline& data, const Skyline& roughness);

// A vast lambda drowns the data in rounding. This gives a smaller one that leaves nothing but the
// penalty's null space either, if that comes nearer to the true fit; otherwise `lambda` itself.
double workable_lambda(const Skyline& data, const Skyline& roughness, double lambda);
// From a pivot above this share of its diagonal entry, half the digits of a fit are sound.
constexpr double kSoundPivot = 1e-8;
// From this multiple of the balance on, even the pivots may be rounding.
constexpr double kVastPenalty = 1e13;

}  // namespace knotwise

#endif  // KNOTWISE_SOLVE_SMOOTHING_H_
