// Knots from which a search can start.
#ifndef KNOTWISE_SEARCH_SEED_H_
#define KNOTWISE_SEARCH_SEED_H_

#include "optimize/spacing.h"

namespace knotwise {

// More knots than the data need, crowded wherever the data have a feature, however narrow.
//
// The sites are halved again and again, and a split is kept if separate polynomials below it lower
// the RSS by more than `price` each. Growing from few knots misses narrow peaks; pruning from
// these does not.
Vector seed_knots(const Sample& sample, double variance, double price);

// Knots with equally many sites between them. They always determine a spline, and
// sites.size - degree - 1 of them interpolate.
Vector quantile_knots(const Sites& sites, int degree, int count);

// Knots for a penalised spline: between even in x and even in the sites, and at most one to a gap.
Vector spread_knots(const Sites& sites, int count);

// The clamped knot vector of the sorted `fixed` knots and those `wanted` ones that have room.
Vector merge_knots(const Vector& wanted, const Vector& fixed, const Spacing& spacing, double lower,
                   double upper, int degree);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_SEED_H_
