// The knots of a step function, for a count, a tolerance or a price. Each lies halfway between two
// sites, and `min_gap` is the least length of a step.
#ifndef KNOTWISE_SEARCH_STEPS_H_
#define KNOTWISE_SEARCH_STEPS_H_

#include "search/priced.h"
#include "search/tolerance.h"

namespace knotwise {

// As place_count(), place_within() and search_at_price() are for the other degrees.
Placement count_steps(const Request& request, int count);
Placement steps_within(const Request& request, const ErrorMeter& meter, double tolerance);
PricedFit steps_at_price(const Request& request, const Dispersion& dispersion, double dearness,
                         const Vector* start);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_STEPS_H_
