// The one model of the noise about a fit.
//
// Its variance may change along x, and may fall less with the weights than they claim. A share of
// the sites may be *wild*: far out in a heavy tail, or plain outliers. Naming such a site costs
// twice the logarithm of its rarity, so fitting it can be *worth* no more than that, however far
// out it lies. Rows at one site may be copies, and neighbours may be correlated. All this steers
// the choice of knots and lambda; the fit on them is the plain one.
#ifndef KNOTWISE_SELECT_NOISE_H_
#define KNOTWISE_SELECT_NOISE_H_

#include <optional>

#include "solve/solver.h"

namespace knotwise {

// What the user says of the noise.
struct NoiseOptions {
  std::optional<double> correlation;
  bool may_vary = true;
};

// What was found, of the noise and of the design.
struct Noise {
  double spread_ratio = 1;  // the greatest standard deviation along x over the least
  double wild_above = 0;    // the shares of the rows that are wild, on either side of the fit
  double wild_below = 0;
  bool copies = false;
  double clustering = 0;  // the correlation of rows at one site
  bool follows_sites = false;  // if so, whether the curve follows their offsets all the same
  double correlation = 0;
  bool is_ambiguous = false;  // whether another split into curve and correlated noise does as well
  double doubted = 0;         // if so, the larger of the two correlations
  bool is_uneven = false;     // whether the curve would be much simpler in the ranks of x
  bool follows_ranks = false;  // whether it was made to come near that curve
  bool passes_peaks = false;  // whether a quantile is a baseline beneath some
  bool is_bridged = false;    // whether it runs straight to a few far sites
};

struct NoiseFit {
  Noise noise;
  // By site, for the weights: they even out the variance, and bring each wild site down to its
  // worth. Empty if the noise needs neither.
  Vector factors;
  Vector variance_factors;   // the same, without regard to wild sites
  double usual_factor = 1;   // that of a site with the mean variance
  double worth = kInfinity;  // in units of the variance
  bool may_be_correlated = false;
};

// From the residuals of a curve on the sites of `sample`, fitted under any weights.
NoiseFit learn_noise(const Sample& sample, const Solution& curve, const NoiseOptions& options,
                     double least_variance);

// From residuals in no order, each times the root of its positive weight.
NoiseFit learn_unordered(const Vector& residuals, const Vector& weights, double least_variance);

// The variance along a variable, at the middles of bins of its rows. Empty if it is constant.
struct Profile {
  Vector x;
  Vector variances;
};

// From rows in the order of `x`, with their residuals and the degrees of freedom that those keep.
Profile learn_profile(const Vector& x, const Vector& residuals, const Vector& df);

// How much of the squares of `curve` would go if its own wild sites were brought down to `worth`.
double wild_squares(const Sample& sample, const Solution& curve, double variance, double worth);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_NOISE_H_
