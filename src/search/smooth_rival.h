// The rival to free knots in an automatic fit: a penalised spline on evenly spread knots.
//
// Choosing knots costs variance, which a signal that is equally smooth everywhere does not repay.
#ifndef KNOTWISE_SEARCH_SMOOTH_RIVAL_H_
#define KNOTWISE_SEARCH_SMOOTH_RIVAL_H_

#include "search/curve_search.h"

namespace knotwise {

// A knot that only just pays its price has been helped by noise, or stands among others that were
// only just refused. This is the error that it adds, in degrees of freedom, as fitted by simulation
// on smooth, peaked and broken signals of 60 to 5,000 points.
constexpr double kDfPerDoubtfulKnot = 4;

// A fit with free knots, as the rival is measured against it.
struct Incumbent {
  double rss = 0;  // with the charge for any swing
  int placed = 0;
  double doubt = 0;  // see Placement
  int active = 0;    // constraints
  double variance = 0;
};

// The rival's knot vector if its estimated risk is the lower; otherwise empty. `dispersion` is the
// variance of the noise if that is known, or else 0.
Vector rival_knots(const Request& request, const Incumbent& incumbent, double dispersion);

// The rival's lambda, for data on which a search has placed this many knots.
double rival_lambda(const Request& request, int placed, double dispersion);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_SMOOTH_RIVAL_H_
