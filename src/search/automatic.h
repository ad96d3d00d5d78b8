// Knots in the number and the places that a criterion chooses.
#ifndef KNOTWISE_SEARCH_AUTOMATIC_H_
#define KNOTWISE_SEARCH_AUTOMATIC_H_

#include "search/curve_search.h"

namespace knotwise {

struct Automatic {
  double dispersion = 0;      // the variance at unit weight, if it is known
  bool may_smooth = false;    // whether a penalised spline on quantile knots may win instead
  double least_variance = 0;  // a floor for the estimate of an unknown dispersion
};

// What a knot must take off the RSS to be kept, in units of the variance of the noise, in a fit
// that has `parameters` so far.
double knot_cost(const Control& control, double observations, double parameters);

Placement place_automatically(const Request& request, const Automatic& options);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_AUTOMATIC_H_
