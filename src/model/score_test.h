// Whether the residuals of a fitted model hold anything that a further term, the *probe*, could
// fit.
//
// The probe has given knots and is never fitted, so no search enters the test (Rao 1948). Its
// scores are taken beyond what the model's own coefficients and placed knots could have done.
#ifndef KNOTWISE_MODEL_SCORE_TEST_H_
#define KNOTWISE_MODEL_SCORE_TEST_H_

#include "model/information.h"

namespace knotwise {

// Without an effect, `squares` over the dispersion is chi-squared with `df` degrees of freedom.
struct JointScore {
  double squares = 0;
  int df = 0;
};

// Of a break at each knot of the probe in turn: its squares and its size, and the angle to the one
// before, which says how far that makes it a new try. All are 0 if the model can make it already.
struct ScannedScore {
  Vector squares;
  Vector sizes;
  Vector angles;
};

class ScoreTest {
 public:
  // The probe is the last term. `scores` are the rows' working weights times their residuals.
  ScoreTest(const Model& model, const FittedModel& fitted, const double* scores, int threads);

  JointScore joint() const;
  // The probe must be a curve of degree 0, for jumps, or 1, for corners.
  ScannedScore scan() const;

 private:
  Axis axis_;
  Vector scores_;
  Skyline covariance_;
  Skyline information_;  // the same under plain noise
  Vector raw_;           // the variance of each score before the model had its share
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_SCORE_TEST_H_
