#include "model/huber.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "select/outliers.h"

namespace knotwise {
namespace {

// Where most responses are equal, the scale is at least this share of the mean residual.
constexpr double kTiedScale = 0.01;
// Most scales settle within so many whole steps. Later ones halve at a turn, and otherwise grow by
// this factor.
constexpr int kWholeSteps = 30;
constexpr double kRecovery = 1.1;

bool is_mostly_tied(const Data& data) {
  const Vector values = used_responses(data);
  return 2 * std::count(values.begin(), values.end(), median(values)) > length(values);
}

}  // namespace

void HuberLoss::describe(const LossRows& rows, double scale) const {
  const double limit = scale > 0 ? kLimit * scale : kInfinity;
  for (int row = 0; row < rows.size; ++row) {
    const double w = weight_of(rows.w, row);
    const double residual = rows.y[row] - rows.eta[row];
    const double size = std::abs(residual) * std::sqrt(w);
    const double clipped = std::min(size, limit);
    rows.deviance[row] = clipped * (2 * size - clipped);
    rows.weight[row] = size > limit ? w * limit / size : w;
    rows.score[row] = rows.weight[row] * residual;
  }
}

double HuberLoss::scale_of(const Data& data, const Vector& eta, double absorbed) const {
  if (fixed_ > 0) return fixed_;
  Vector sizes;
  double total = 0;
  for (int row = 0; row < data.size; ++row) {
    if (data.weight(row) == 0) continue;
    sizes.push_back(std::abs(data.y[row] - eta[row]) * std::sqrt(data.weight(row)));
    total += sizes.back();
  }
  const double middle = value_at_rank(sizes, (absorbed + length(sizes) - 1) / 2);
  const double mean = total / length(sizes);
  // The floors keep the weights finite when most rows are fitted exactly. Ties bring that about in
  // noisy data too, where the steps would stall under so small a scale.
  const bool has_tied = middle < kTiedScale * mean && is_mostly_tied(data);
  return std::max({middle / kMedianNormalSize, (has_tied ? kTiedScale : 1e-9) * mean, 1e-150});
}

double ScaleSteps::next(double scale, double aim) {
  const bool turns = std::exchange(rises_, aim > scale) != (aim > scale);
  if (++count_ <= kWholeSteps) return aim;
  share_ = turns ? share_ / 2 : std::min(share_ * kRecovery, 1.0);
  return scale + share_ * (aim - scale);
}

// The count must not depend on the way to the fit, so it is that of least squares without a shape.
double absorbed_rows(const Model& model, const JointSystem& system, const Estimate& estimate,
                     int threads) {
  const double rows = count_used(model.data.w, model.data.size);
  if (4 * system.design().size() <= rows) return 0;
  Estimate free = estimate;
  for (Smooth& smooth : free.smooths) smooth.shaped = false;
  JointSystem plain(model, free.smooths, threads);
  if (plain.identify(1, nullptr)) return 0;
  plain.describe(free, 1);
  double df = model.data.covariates.count - length(plain.aliased());
  for (const Smooth& smooth : free.smooths) df += smooth.df;
  return std::max(std::min(2 * df - rows / 2, df - 1), 0.0);
}

}  // namespace knotwise
