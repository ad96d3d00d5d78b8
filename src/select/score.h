// The one score by which candidates compete: minus twice the logarithm of their evidence.
//
// The misfit is that of normal noise whose variance is estimated. A coefficient that no penalty
// holds costs log N, as in Schwarz's criterion, and the place of a knot a share of that. Penalised
// coefficients cost exactly what their prior implies, so that among lambdas the score is REML's.
// Another criterion scales all these costs by the price that it sets on a knot.
#ifndef KNOTWISE_SELECT_SCORE_H_
#define KNOTWISE_SELECT_SCORE_H_

#include "optimize/control.h"

namespace knotwise {

// How many times the variance of a long mean exceeds that under independence, and back.
inline double long_run(double correlation) { return (1 + correlation) / (1 - correlation); }
inline double correlation_of(double long_run) { return (long_run - 1) / (long_run + 1); }

// What is known of the variance of a response of unit weight.
struct Dispersion {
  double known = 0;      // what the family says; 0 if it says nothing
  double least = 0;      // a floor for an estimate
  double spent = 0;      // the degrees of freedom that the rest of the model has used
  bool is_even = false;  // whether the weights are exact, so that no row can be loud or wild
  int muted = 0;         // outliers that have been set aside, and are no observations

  // Data may scatter more than their family says, but are not taken to scatter less.
  double floor() const { return known > least ? known : least; }
};

// The range of the responses.
struct Range {
  Range(const double* values, int size);
  double width() const { return greatest - least; }
  // How far a value lies beyond it, and beyond a margin, in multiples of its width.
  double excursion(double value) const;

  double least = kInfinity;
  double greatest = -kInfinity;
};

// What a search has chosen freely.
struct Freedom {
  int knots = 0;
  int places = 0;     // those between the same two sites, as at a jump, share one
  double margin = 0;  // the lead that the candidate needs
};

// What the score needs of a fit. One that failed has an infinite `objective`.
struct Evidence {
  double objective = kInfinity;  // the squares of the whitened residuals, plus the penalty
  double unpenalised = 0;        // the number of coefficients that no penalty holds
  double occam = 0;              // for the others: log det of posterior over prior precision
  double risk = 0;               // at the ends, in units of the variance
  double excursion = 0;          // see Range
  double correlation = 0;
  double whitening = 0;  // log det of the correlation matrix of the noise
  Freedom freedom;
};

class Score {
 public:
  // `total_squares` is that of the response, and tells what is rounding.
  Score(const Control& control, double observations, const Dispersion& dispersion = {},
        double total_squares = 0);

  double operator()(const Evidence& evidence) const;
  // What free knots are let off under correlation: see kLongRunPower.
  double lenience(const Evidence& evidence) const;
  // Of the noise, about a fit with these squares and degrees of freedom.
  double variance(double squares, double df) const;
  // What a knot must take off the squares of a fit with `parameters`, in units of that variance.
  double knot_cost(double parameters) const;
  // The observations that the rest of the model, and any outliers, have left.
  double available() const { return available_; }
  // What the knot of a step between so many sites must take off besides. The criteria that aim at
  // prediction ask nothing.
  double step_margin(int sites) const;

 private:
  double scale() const;
  double parameter_costs(const Evidence& evidence, double power) const;

  const Control& control_;
  double observations_;
  double rows_;  // the N of log N
  double available_;
  double least_variance_;
  double rounding_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_SCORE_H_
