#include "select/ends.h"

#include <algorithm>

#include "select/constants.h"

namespace knotwise {

EndRisk::EndRisk(const Problem& problem) {
  const Sample& sample = *problem.sample;
  const auto holds_slope = [](const Demand& demand) { return demand.deriv == 1 && !demand.turns; };
  const bool is_held = std::any_of(problem.shape.begin(), problem.shape.end(), holds_slope);
  const int last = sample.size() - 1;
  const int inward = std::min(kEndGaps, last);
  const double rows_per_site = static_cast<double>(sample.observations()) / sample.size();
  for (int side = 0; side < 2; ++side) {
    const auto site = [&](int step) { return side == 0 ? step : last - step; };
    End& end = ends_[side];
    end.x = sample.x()[site(0)];
    end.reach = kEndReach * (end.x - sample.x()[site(inward)]) / inward;
    bool is_designed = true;
    for (int step = 0; step <= inward; ++step) {
      end.weight = std::max(end.weight, sample.weight(site(step)) / rows_per_site);
      is_designed &= sample.rows_at(site(step)) > 1;
    }
    // Where every site is repeated, as doses are, a new row falls on one of them too. The risk
    // then serves only to keep the curve from turning between them, unless a shape does that.
    if (is_designed && is_held) end.weight = 0;
  }
}

double EndRisk::operator()(const Solution& solution) const {
  if (solution.wraps()) return 0;
  const int degree = solution.order - 1;
  const Vector& tau = solution.tau;
  double risk = 0;
  for (const End& end : ends_) {
    if (end.x < solution.from(0) || end.x > solution.to(solution.n_spans() - 1)) continue;
    const int span = find_span(tau, degree, end.x);
    const Polynomial values = basis_values(tau, degree, span, end.x, 0);
    const Polynomial slopes = basis_values(tau, degree, span, end.x, 1);
    row_.assign(solution.coef.size(), 0.0);
    for (int i = 0; i <= degree; ++i) row_[span + i] = values[i] + end.reach * slopes[i];
    solution.factors.whiten(row_.data());
    risk += end.weight * dot(row_.data(), row_.data(), length(row_));
  }
  return risk;
}

}  // namespace knotwise
