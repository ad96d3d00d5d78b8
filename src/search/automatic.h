// The automatic fit of a curve: free knots, no knots, and a penalised spline on evenly spread knots
// compete by one score, under one model of the noise.
#ifndef KNOTWISE_SEARCH_AUTOMATIC_H_
#define KNOTWISE_SEARCH_AUTOMATIC_H_

#include "search/contest.h"
#include "select/noise.h"

namespace knotwise {

struct Automatic {
  Dispersion dispersion;
  NoiseOptions noise;
  bool may_smooth = false;    // whether lambda is to be chosen too
  bool has_partners = false;  // whether the model has other spline terms
  bool is_trend = false;      // whether any of those is a cycle
};

struct Choice {
  Candidate winner;
  Noise noise;
};

Choice place_automatically(const Observations& rows, const Request& request,
                           const Automatic& options);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_AUTOMATIC_H_
