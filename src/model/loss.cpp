#include "model/loss.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

constexpr double kPi = 3.14159265358979323846;
// Means are kept this far from the edge of their range, so that their reciprocals are finite.
constexpr double kLeastMean = 1e-300;
constexpr int kTabulatedLogs = 256;

// A mean, its derivative in the linear predictor, and 1 - mean with all its digits.
struct Mean {
  double value;
  double slope;
  double rest;
};

double normal_below(double z) { return std::erfc(-z / std::sqrt(2.0)) / 2; }
double normal_density(double z) { return std::exp(-z * z / 2) / std::sqrt(2 * kPi); }

// Newton's method on the logarithm of the nearer tail, which is concave, from below the root.
double normal_quantile(double share) {
  const double tail = std::min(share, 1 - share);
  double z = -std::sqrt(-2 * std::log(tail));
  for (int step = 0; step < 6 && std::isfinite(z); ++step) {
    const double below = normal_below(z);
    z -= std::log(below / tail) * below / normal_density(z);
  }
  return share < 0.5 ? z : -z;
}

Mean probability(double value, double slope, double rest) {
  return {std::max(value, kLeastMean), std::max(slope, kLeastMean), std::max(rest, kLeastMean)};
}

// The value is NaN where the link does not allow eta.
Mean mean_at(Link link, double eta) {
  const auto plain = [](double value, double slope) { return Mean{value, slope, 1 - value}; };
  switch (link) {
    case Link::kLog: {
      const double value = std::max(std::exp(eta), kLeastMean);
      return plain(value, value);
    }
    case Link::kLogit: {
      const double odds = std::exp(-std::abs(eta));
      const double more = 1 / (1 + odds);
      const double less = odds * more;
      return probability(eta > 0 ? more : less, more * less, eta > 0 ? less : more);
    }
    case Link::kProbit:
      return probability(normal_below(eta), normal_density(eta), normal_below(-eta));
    case Link::kCauchit:
      return probability(std::atan2(1, -eta) / kPi, 1 / (kPi * (1 + eta * eta)),
                         std::atan2(1, eta) / kPi);
    case Link::kCloglog: {
      const double rate = std::exp(std::min(eta, std::log(-std::log(kLeastMean))));
      return probability(-std::expm1(-rate), rate * std::exp(-rate), std::exp(-rate));
    }
    case Link::kSqrt:
      return plain(eta > 0 ? eta * eta : std::nan(""), 2 * eta);
    case Link::kInverse:
      return plain(1 / eta, -1 / (eta * eta));
    case Link::kInverseSquare:
      return plain(1 / std::sqrt(eta), -0.5 / (eta * std::sqrt(eta)));
    case Link::kIdentity:
      break;
  }
  return plain(eta, 1);
}

double linear_predictor(Link link, double mean) {
  switch (link) {
    case Link::kLog:
      return std::log(mean);
    case Link::kLogit:
      return std::log(mean / (1 - mean));
    case Link::kProbit:
      return normal_quantile(mean);
    case Link::kCauchit:
      return mean <= 0 ? -kInfinity : (mean >= 1 ? kInfinity : std::tan(kPi * (mean - 0.5)));
    case Link::kCloglog:
      return std::log(-std::log1p(-mean));
    case Link::kSqrt:
      return std::sqrt(mean);
    case Link::kInverse:
      return 1 / mean;
    case Link::kInverseSquare:
      return 1 / square(mean);
    case Link::kIdentity:
      break;
  }
  return mean;
}

double times_log_ratio(double y, double mean) { return y > 0 ? y * std::log(y / mean) : 0; }

struct Misfit {
  double deviance;
  double variance;
};

Misfit misfit_of(Variance variance, double theta, double y, const Mean& mean) {
  const double mu = mean.value;
  if (variance == Variance::kConstant) return {square(y - mu), 1};
  if (!(mu > 0) || (variance == Variance::kBinomial && !(mean.rest > 0))) return {kInfinity, 1};
  switch (variance) {
    case Variance::kMean:
      return {2 * (times_log_ratio(y, mu) - (y - mu)), mu};
    case Variance::kBinomial:
      return {2 * (times_log_ratio(y, mu) + times_log_ratio(1 - y, mean.rest)), mu * mean.rest};
    case Variance::kSquare:
      return {2 * ((y - mu) / mu - std::log((y > 0 ? y : 1) / mu)), mu * mu};
    case Variance::kCube:
      return {square((y - mu) / mu) / y, mu * mu * mu};
    default:
      return {2 * (times_log_ratio(y, mu) - times_log_ratio(y + theta, mu + theta)),
              mu + mu * mu / theta};
  }
}

}  // namespace

void QuantileLoss::describe(const LossRows& rows, double /*scale*/) const {
  for (int row = 0; row < rows.size; ++row) {
    const double w = weight_of(rows.w, row);
    const double residual = rows.y[row] - rows.eta[row];
    rows.deviance[row] = w * check_loss(residual, tau_);
    rows.score[row] = residual == 0 ? 0 : w * (residual < 0 ? tau_ - 1 : tau_);
    rows.weight[row] = w;
  }
}

// The curvature is a density, and so has the inverse units of the response.
double QuantileLoss::weight_unit(const Data& data) const {
  const double total = sum_of_weights(data.w, data.size);
  double mean = 0;
  for (int row = 0; row < data.size; ++row) mean += data.weight(row) / total * data.y[row];
  double spread = 0;
  for (int row = 0; row < data.size; ++row)
    spread += data.weight(row) / total * std::abs(data.y[row] - mean);
  if (spread <= data.size * kEpsilon * std::abs(mean)) spread = std::abs(mean);
  return spread > 0 ? 1 / spread : 1;
}

FamilyLoss::FamilyLoss(Variance variance, Link link, double theta)
    : variance_(variance), link_(link), theta_(theta) {
  if (variance != Variance::kMean || link != Link::kLog) return;
  logs_.push_back(0);  // it is only ever multiplied by its count
  for (int count = 1; count < kTabulatedLogs; ++count) logs_.push_back(std::log(count));
}

void FamilyLoss::describe(const LossRows& rows, double /*scale*/) const {
  if (!logs_.empty()) return describe_counts(rows);
  for (int row = 0; row < rows.size; ++row) {
    const double w = weight_of(rows.w, row);
    const double y = rows.y[row];
    const Mean mean = mean_at(link_, rows.eta[row]);
    const Misfit misfit = misfit_of(variance_, theta_, y, mean);
    const double pull = w * mean.slope / misfit.variance;
    const bool at_top = variance_ == Variance::kBinomial && y == 1;
    rows.deviance[row] = w * std::max(misfit.deviance, 0.0);
    rows.score[row] = pull * (at_top ? mean.rest : y - mean.value);
    rows.weight[row] = pull * mean.slope;
  }
}

// Poisson's deviance under the log link, which needs no logarithm of the mean.
void FamilyLoss::describe_counts(const LossRows& rows) const {
  for (int row = 0; row < rows.size; ++row) {
    const double w = weight_of(rows.w, row);
    const double y = rows.y[row];
    const double mean = std::max(std::exp(rows.eta[row]), kLeastMean);
    const int count = y >= 0 && y < kTabulatedLogs ? static_cast<int>(y) : 0;
    const double log_y = y == count ? logs_[count] : std::log(y);
    rows.deviance[row] = 2 * w * std::max(y * (log_y - rows.eta[row]) - (y - mean), 0.0);
    rows.score[row] = w * (y - mean);
    rows.weight[row] = w * mean;
  }
}

bool FamilyLoss::is_convex() const {
  switch (variance_) {
    case Variance::kMean:
      return link_ == Link::kLog || link_ == Link::kIdentity || link_ == Link::kSqrt;
    case Variance::kBinomial:
      return link_ != Link::kCauchit;
    case Variance::kSquare:
      return link_ == Link::kLog || link_ == Link::kInverse;
    case Variance::kCube:
      return link_ == Link::kInverseSquare || link_ == Link::kInverse;
    case Variance::kNegativeBinomial:
      return link_ == Link::kLog;
    case Variance::kConstant:
      break;
  }
  return link_ == Link::kIdentity;
}

Vector FamilyLoss::means(Vector eta) const {
  for (double& value : eta) value = mean_at(link_, value).value;
  return eta;
}

void FamilyLoss::link(double* values, int size) const {
  for (int row = 0; row < size; ++row) values[row] = linear_predictor(link_, values[row]);
}

}  // namespace knotwise
