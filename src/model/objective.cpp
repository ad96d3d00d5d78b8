#include "model/objective.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.h"
#include "base/threads.h"

namespace knotwise {
namespace {

// A row's deviance is mostly rounding below this share of that of missing eta by its own size.
constexpr double kResolved = 1e-9;
// In a working problem every row has the mean weight times this and the square of the caution.
constexpr double kLeastShare = 1e-6;
// Rows are described in runs that stay in the cache.
constexpr int kRun = 1024;

}  // namespace

Objective::Objective(const Data& data, const Loss& loss, int threads)
    : data_(data),
      loss_(loss),
      threads_(threads),
      total_weight_(sum_of_weights(data.w, data.size)),
      edges_(data, loss) {
  if (!loss.is_family() || loss.link_of(kInfinity) != 0) return;
  const auto [least, greatest] = std::minmax_element(data.y, data.y + data.size);
  sign_ = *least > 0 ? 1 : (*greatest < 0 ? -1 : 0);
}

Objective::Sums Objective::measure_run(int first, int size, double* deviance, Standing& at) const {
  double* score = &at.score[first];
  double* weight = &at.weight[first];
  const double* eta = &at.eta[first];
  const double* prior = data_.w == nullptr ? nullptr : data_.w + first;
  loss_.describe({size, data_.y + first, prior, eta, deviance, score, weight}, at.scale);
  for (int row = 0; prior != nullptr && row < size; ++row) {
    if (prior[row] == 0) deviance[row] = score[row] = weight[row] = 0;
  }
  for (int row = 0; sign_ != 0 && row < size; ++row) {
    if (weight[row] > 0 && sign_ * eta[row] < 0) deviance[row] = kInfinity;
  }
  Sums sums{0, edges_.charge(first, first + size, at), 0, 0};
  double scores = 0;
  for (int row = 0; row < size; ++row) {
    sums[0] += deviance[row];
    sums[2] += weight[row];
    sums[3] += weight[row] * square(eta[row]);
    scores += score[row];
  }
  if (!std::isfinite(scores + sums[2])) sums[0] = kInfinity;
  return sums;
}

void Objective::measure(Standing& at, const Way* way) const {
  allow_interrupt();
  at.eta.resize(data_.size);
  at.score.resize(data_.size);
  at.weight.resize(data_.size);
  const int run = loss_.is_foreign() ? data_.size : kRun;
  const Chunks chunks(loss_.is_foreign() ? 1 : data_.size);
  std::vector<Sums> sums(chunks.count(), Sums{});
  const auto add = [](Sums& total, const Sums& more) {
    for (int i = 0; i < length(total); ++i) total[i] += more[i];
  };
  for_each_task(chunks.count(), threads_, [&](int chunk) {
    const int end = loss_.is_foreign() ? data_.size : chunks.end(chunk);
    Vector deviance(run);
    for (int first = chunks.begin(chunk), size = 0; first < end; first += size) {
      size = std::min(run, end - first);
      for (int row = first; way != nullptr && row < first + size; ++row)
        at.eta[row] = way->from[row] + way->share * way->direction[row];
      add(sums[chunk], measure_run(first, size, deviance.data(), at));
    }
  });
  Sums total{};
  for (const Sums& more : sums) add(total, more);
  const bool is_valid = std::isfinite(total[0] + total[1]);
  at.deviance = is_valid ? total[0] : kInfinity;
  at.edge_cost = is_valid ? total[1] : 0;
  at.total_weight = total[2];
  at.eta_squares = total[3];
}

Standing Objective::saturated() const {
  Standing at;
  at.eta.assign(data_.y, data_.y + data_.size);
  loss_.link(at.eta.data(), data_.size);
  for (int row = 0; row < data_.size; ++row) {
    if (data_.weight(row) == 0) at.eta[row] = edges_.level();
  }
  edges_.move_inside(at.eta);
  measure(at);
  const double unit = loss_.weight_unit(data_);
  for (double& weight : at.weight) weight *= unit;
  return at;
}

Vector Objective::weights_at(const double* eta) const {
  Standing at;
  at.eta.assign(eta, eta + data_.size);
  measure(at);
  return std::move(at.weight);
}

// The quadratic can promise far more from fitting one row than the deviance has to give, as for a
// lone success among failures. With more weight it promises just that.
double Objective::temper_weights(int first, int size, const Standing& at, double caution,
                                 WorkingProblem& problem) const {
  Vector deviance(size);
  double* score = &problem.residual[first];
  double* weight = &problem.weight[first];
  const double* eta = &at.eta[first];
  loss_.describe({size, data_.y + first, data_.w == nullptr ? nullptr : data_.w + first, eta,
                  deviance.data(), score, weight},
                 0);
  double total = 0;
  for (int row = 0; row < size; ++row) {
    const bool is_resolved =
        deviance[row] > kResolved * weight[row] * square(eta[row]) && deviance[row] > 0;
    const double tempered =
        std::max(weight[row], is_resolved ? square(score[row]) / deviance[row] : 0);
    weight[row] = data_.weight(first + row) > 0
                      ? edges_.tamed_weight(first + row, eta[row], tempered, caution)
                      : 0;
    total += weight[row];
  }
  return total;
}

void Objective::working_problem(const Standing& at, double caution, WorkingProblem& problem) const {
  problem.residual.resize(data_.size);
  if (loss_.is_quadratic()) {
    for (int row = 0; row < data_.size; ++row)
      problem.residual[row] = data_.weight(row) > 0 ? at.score[row] / data_.weight(row) : 0;
    return;
  }
  problem.weight.resize(data_.size);
  const Chunks chunks(data_.size);
  Vector totals(chunks.count(), 0.0);
  if (loss_.is_foreign()) {
    totals[0] = temper_weights(0, data_.size, at, caution, problem);
  } else if (loss_.is_family()) {
    for_each_task(chunks.count(), threads_, [&](int chunk) {
      totals[chunk] = temper_weights(chunks.begin(chunk), chunks.end(chunk) - chunks.begin(chunk),
                                     at, caution, problem);
    });
  }
  // A row with prior weight keeps some, so that the sites stay the same from step to step.
  const double least = 1e-150 + kLeastShare * square(caution) *
                                    std::accumulate(totals.begin(), totals.end(), 0.0) /
                                    total_weight_;
  const Vector& weights = loss_.is_family() ? problem.weight : at.weight;
  for_each_task(chunks.count(), threads_, [&](int chunk) {
    for (int row = chunks.begin(chunk), end = chunks.end(chunk); row < end; ++row) {
      const double weight = problem.weight[row] = std::max(weights[row], least * data_.weight(row));
      problem.residual[row] = weight > 0 ? at.score[row] / weight : 0;
    }
  });
}

}  // namespace knotwise
