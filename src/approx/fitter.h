// The error measure E(I) of Hu, Kopotun and Yu (2000, section 5): the error of the least-squares
// polynomial on an interval, estimated on even points.
#ifndef KNOTWISE_APPROX_FITTER_H_
#define KNOTWISE_APPROX_FITTER_H_

#include <map>
#include <utility>

#include "approx/target.h"
#include "spline/polynomial.h"

namespace knotwise::approx {

using Interval = std::pair<double, double>;

inline double middle(double from, double to) { return from + (to - from) / 2; }

struct Piece {
  double from = 0;
  double to = 0;
  Polynomial coef{};  // in the Frame of [from, to]
  double error = 0;
  double rounding = 0;  // the residual that rounding explains, even at its smallest values
  double noise = 0;     // the residual that noise in the function explains, if the samples show any
  Sample worst;         // where the residual is largest
  bool verified = false;  // whether `error` has been measured away from the sample points
};

class PieceFitter {
 public:
  PieceFitter(Target& target, int degree);

  Target& target() const { return target_; }
  int degree() const { return degree_; }

  // Fits those of the intervals that are new, with one call of the function.
  void prepare(const std::vector<Interval>& intervals);
  bool is_prepared(const Interval& interval) const { return fitted_.count(interval) > 0; }

  Piece fit(const Interval& interval);

  // Makes every later fit answer for this point too, so that a narrow feature, once seen, cannot
  // slip between the sample points of another interval.
  void remember(const Sample& sample) { witnesses_[sample.x] = sample.y; }

  // Whether nothing but rounding is left of the error, or nothing that matters beside it.
  bool is_exact(const Piece& piece) const;

 private:
  Piece fit_samples(const Interval& interval, const double* x, const double* y) const;
  void measure(const double* x, const double* y, Piece& piece) const;
  void find_floors(const double* x, const double* y, Piece& piece) const;
  void hear_witnesses(Piece& piece) const;
  bool holds_one_number(const Interval& interval) const;

  Target& target_;
  int degree_;
  int samples_;
  std::vector<Polynomial> projector_;  // what each sample adds to the coefficients
  std::map<Interval, Piece> fitted_;
  std::map<double, double> witnesses_;
};

}  // namespace knotwise::approx

#endif  // KNOTWISE_APPROX_FITTER_H_
