// The fits of a curve on one set of knots, for any lambda and any correlation of neighbours, from
// sums that are taken once. The shape is left aside.
#ifndef KNOTWISE_SELECT_CURVE_FITS_H_
#define KNOTWISE_SELECT_CURVE_FITS_H_

#include <optional>

#include "select/lambda.h"
#include "select/null_space.h"
#include "select/score.h"

namespace knotwise {

class CurveFits {
 public:
  // The lambda of `problem` is ignored.
  CurveFits(Problem problem, const Vector& tau);

  // Every decade from hardly any penalty to one that smooths over all the spans.
  LambdaScan scan() const;
  // For independent noise.
  FitSize size(double lambda);
  // The noise is autoregressive of order one, from site to site. Lambda weighs the same against a
  // smooth misfit at any correlation. The excursion is left at 0.
  Evidence evidence(double lambda, double correlation);
  // Of the last fit, between the sites.
  double excursion();
  // With the sample's centre; empty if there is no fit.
  Vector coefficients(double lambda, double correlation);
  // The sites of the short spans, each with the leverage of a row there under independent noise.
  std::vector<std::pair<int, double>> leverages(double lambda);
  // The weighted squares of the difference between two curves at the sites.
  double distance(Vector coef, const Vector& other) const;
  // The lambda whose coefficients for independent noise have the least `miss`.
  double nearest_lambda(const std::function<double(const Vector&)>& miss);
  // The same, by their distance from `aim` on the sites of `judge`.
  double nearest_lambda(const Vector& aim, const CurveFits& judge);

 private:
  // A quadratic c'Ac - 2b'c + s in the coefficients.
  struct Quadratic {
    Skyline matrix;
    Vector rhs;
    double constant = 0;

    void add(const Quadratic& other, double weight);
  };

  void sum_neighbours();
  void correlate(double correlation);
  void measure_prior();
  double solve(double lambda);

  Problem problem_;
  Solution data_;
  Skyline roughness_;
  double stiffest_ = 0;  // its largest entry
  // In the standardised residuals of the sites: their squares, twice the products of neighbours,
  // and the squares of the two at the ends. The last two are summed only when needed.
  Quadratic squares_;
  Quadratic neighbours_;
  Quadratic ends_;
  double correlation_ = 0;
  Quadratic whitened_;  // at that correlation
  // The curves that the penalty ignores, and the log determinants of the data on them and of
  // the penalty on the rest.
  std::optional<NullSpace> ignored_;
  double ignored_log_det_ = 0;
  double prior_log_det_ = 0;
  std::optional<Range> range_;
};

// The lambda of least prediction_error() for a curve on the knots `tau`.
double cross_validated_lambda(const Problem& problem, const Vector& tau, const LambdaRule& rule);

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_CURVE_FITS_H_
