// The choice of knots and penalties for a quantile.
//
// All that the rows say of it is on which side they lie, so a search sees only those signs. That is
// little, and the features of a quantile are mostly those of the mean, whose knots come first.
//
// A low quantile of one curve is also a *baseline*: it passes beneath peaks that stand far out
// from a minority of the rows, though the mean follows them.
#ifndef KNOTWISE_MODEL_QUANTILE_ROUNDS_H_
#define KNOTWISE_MODEL_QUANTILE_ROUNDS_H_

#include "model/backfit.h"
#include "model/density.h"

namespace knotwise {

// The least squares that stands for the evidence of the signs about `eta`. If it `is_even`, each row
// counts by its own density; otherwise its minimum is that of the loss.
WorkingProblem sign_problem(const Data& data, const Vector& eta, double tau, const Densities& densities, bool is_even);

// As search_in_rounds().
void search_quantile(Backfit& fit, const Indices& terms);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_QUANTILE_ROUNDS_H_
