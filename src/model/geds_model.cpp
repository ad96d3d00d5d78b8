#include "model/geds_model.h"

#include <algorithm>

#include "model/reweighting.h"

namespace knotwise {
namespace {

void score_residuals(const Observations& rows, const Sample& sample, const Vector& score,
                     double* residuals) {
  std::fill_n(residuals, sample.size(), 0.0);
  for (int position = 0, site = 0; position < rows.size; ++position) {
    const int row = rows.row_at(position);
    if (rows.w != nullptr && rows.w[row] == 0) continue;
    while (sample.x()[site] < rows.x[row]) ++site;
    residuals[site] += score[row] / sample.weight(site);
  }
}

}  // namespace

StageA fit_stage_a(const Model& model, const Loss& loss, const GedsSettings& settings,
                   const Control& control) {
  const Data& data = model.data;
  const Vector shifted = loss.is_quadratic() ? less_offset(data) : Vector();
  const Observations rows{data.variables[0].x, shifted.empty() ? data.y : shifted.data(), data.w,
                          data.variables[0].order, data.size};
  const Sample sample(rows, 1, control.threads);
  Smooth smooth = model.terms[0]->start();
  const double lower = smooth.axes[0].tau.front();
  const double upper = smooth.axes[0].tau.back();
  if (loss.is_quadratic())
    return run_stage_a(sample, lower, upper, least_squares_refit({&sample, upper, {}, {}}),
                       settings, control);

  const Objective objective(data, loss, control.threads);
  const Reweighting reweighting(model, objective, false);
  Standing last = reweighting.pilot().at;
  const auto refit = [&](const Vector& tau, double* residuals) {
    smooth.axes[0].tau = tau;
    const Guide guide = guide_from(objective, last);
    State state = reweighting.fit({smooth}, &guide, Precision::kRough);
    if (state.failure) return kInfinity;
    last = std::move(state.at);
    score_residuals(rows, sample, last.score, residuals);
    return last.deviance;
  };
  return run_stage_a(sample, lower, upper, refit, settings, control);
}

}  // namespace knotwise
