// What it costs to miss a response: the deviance of a family under a link, or the loss of a
// quantile. Huber's is in huber.h.
#ifndef KNOTWISE_MODEL_LOSS_H_
#define KNOTWISE_MODEL_LOSS_H_

#include "model/data.h"

namespace knotwise {

// A run of rows, and the arrays in which a loss describes them.
struct LossRows {
  int size = 0;
  const double* y = nullptr;
  const double* w = nullptr;  // null for weights of 1
  const double* eta = nullptr;
  double* deviance = nullptr;  // not finite where eta is not allowed
  double* score = nullptr;     // minus half the derivative of the deviance in eta
  double* weight = nullptr;    // half its expected second derivative
};

class FamilyLoss;

class Loss {
 public:
  Loss() = default;
  Loss(const Loss&) = delete;
  Loss& operator=(const Loss&) = delete;
  virtual ~Loss() = default;

  // `scale` is that of a robust loss, or 0 while there is none.
  virtual void describe(const LossRows& rows, double scale) const = 0;
  // Replaces means by their linear predictors.
  virtual void link(double* /*values*/, int /*size*/) const {}
  double link_of(double mean) const {
    link(&mean, 1);
    return mean;
  }
  // The scale that suits these linear predictors, without so many of the least residuals as
  // the fit has `absorbed`.
  virtual double scale_of(const Data& /*data*/, const Vector& /*eta*/, double /*absorbed*/) const {
    return 0;
  }
  // A rough size of the working weights, over the prior ones, if they have units.
  virtual double weight_unit(const Data& /*data*/) const { return 1; }

  // This loss, if it is a negative binomial whose theta is to be estimated.
  virtual FamilyLoss* lacking_theta() { return nullptr; }

  // Least squares, which one solve minimises.
  virtual bool is_quadratic() const { return false; }
  virtual bool is_robust() const { return false; }
  bool has_scale() const { return is_robust() && tau() == 0; }
  // The level of a quantile; 0 for any other loss.
  virtual double tau() const { return 0; }
  virtual bool may_pass_peaks() const { return false; }
  // Whether the deviance has only one minimum.
  virtual bool is_convex() const { return false; }
  bool is_family() const { return !is_quadratic() && !is_robust(); }
  // The user's own code, which must get all rows at once, in their order, on the calling thread.
  virtual bool is_foreign() const { return false; }
};

// Twice the check loss (Koenker and Bassett 1978), so that the median's is the absolute deviation.
// It has no curvature, and gives the prior weights for that.
class QuantileLoss : public Loss {
 public:
  // One that `is_alone` may be a baseline.
  QuantileLoss(double tau, bool is_alone) : tau_(tau), is_alone_(is_alone) {}

  void describe(const LossRows& rows, double scale) const override;
  double weight_unit(const Data& data) const override;
  double tau() const override { return tau_; }
  bool may_pass_peaks() const override { return is_alone_; }
  bool is_robust() const override { return true; }
  bool is_convex() const override { return true; }

 private:
  double tau_;
  bool is_alone_;
};

inline double check_loss(double residual, double tau) {
  return 2 * residual * (residual < 0 ? tau - 1 : tau);
}

enum class Link {
  kIdentity,
  kLog,
  kLogit,
  kProbit,
  kCauchit,
  kCloglog,
  kSqrt,
  kInverse,
  kInverseSquare
};
enum class Variance { kConstant, kMean, kBinomial, kSquare, kCube, kNegativeBinomial };

class FamilyLoss : public Loss {
 public:
  // `theta` is that of the negative binomial; 0 if it is to be estimated.
  FamilyLoss(Variance variance, Link link, double theta = 0);

  void describe(const LossRows& rows, double scale) const override;
  void link(double* values, int size) const override;
  bool is_convex() const override;
  FamilyLoss* lacking_theta() override {
    return variance_ == Variance::kNegativeBinomial && theta_ == 0 ? this : nullptr;
  }
  // For a fit under way, whose standings must then be measured again.
  void set_theta(double theta) { theta_ = theta; }
  double theta() const { return theta_; }
  Vector means(Vector eta) const;
  bool is_quadratic() const override {
    return variance_ == Variance::kConstant && link_ == Link::kIdentity;
  }

 private:
  void describe_counts(const LossRows& rows) const;

  Variance variance_;
  Link link_;
  double theta_;
  Vector logs_;  // of small counts
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_LOSS_H_
