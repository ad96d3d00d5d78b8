// Huber's loss, and the scale of the noise at which it turns from squares to absolute values.
#ifndef KNOTWISE_MODEL_HUBER_H_
#define KNOTWISE_MODEL_HUBER_H_

#include "model/joint_system.h"
#include "model/loss.h"

namespace knotwise {

// Least squares within `kLimit` scales of the fit, and least absolute deviations beyond.
class HuberLoss : public Loss {
 public:
  static constexpr double kLimit = 1.345;  // 95% efficient on normal errors

  // The scale is the median absolute residual as a standard deviation, unless it is `fixed`.
  explicit HuberLoss(double fixed = 0) : fixed_(fixed) {}

  void describe(const LossRows& rows, double scale) const override;
  double scale_of(const Data& data, const Vector& eta, double absorbed) const override;
  bool is_robust() const override { return true; }
  bool is_convex() const override { return true; }

 private:
  double fixed_;
};

// The scale and the fit each follow the other, and on few rows can do so in circles. Once they have
// had their chance, the scale goes less of the way whenever it turns back.
class ScaleSteps {
 public:
  double next(double scale, double aim);

 private:
  int count_ = 0;
  bool rises_ = false;
  double share_ = 1;
};

// How many of the least residuals the scale leaves out, on the knots of this system. A fit can pass
// through a row for each of its degrees of freedom, and at half of the rows their median size would
// vanish. So from there all but one of those are left out (Hill and Holland 1977), and up to a
// quarter none is.
double absorbed_rows(const Model& model, const JointSystem& system, const Estimate& estimate,
                     int threads);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_HUBER_H_
