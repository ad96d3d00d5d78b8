#include "model/objective.h"

#include <algorithm>
#include <cmath>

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
    : data_(data), loss_(loss), threads_(threads), edges_(data, loss) {
  if (!loss.is_family() || loss.link_of(kInfinity) != 0) return;
  const auto [least, greatest] = std::minmax_element(data.y, data.y + data.size);
  sign_ = *least > 0 ? 1 : (*greatest < 0 ? -1 : 0);
}

void Objective::measure(Standing& at) const {
  allow_interrupt();
  at.score.resize(data_.size);
  at.weight.resize(data_.size);
  const int run = loss_.is_foreign() ? data_.size : kRun;
  const Chunks chunks(loss_.is_foreign() ? 1 : data_.size);
  std::vector<std::array<double, 2>> sums(chunks.count());
  for_each_task(chunks.count(), threads_, [&](int chunk) {
    const int end = loss_.is_foreign() ? data_.size : chunks.end(chunk);
    Vector deviance(run);
    double total = 0;
    for (int first = chunks.begin(chunk), size = 0; first < end; first += size) {
      size = std::min(run, end - first);
      loss_.describe({size, data_.y + first, data_.w == nullptr ? nullptr : data_.w + first,
                      &at.eta[first], deviance.data(), &at.score[first], &at.weight[first]},
                     at.scale);
      double sum = 0;
      for (int row = first; row < first + size; ++row) {
        const bool is_valid =
            std::isfinite(at.score[row] + at.weight[row]) && sign_ * at.eta[row] >= 0;
        if (data_.weight(row) == 0) {
          at.score[row] = at.weight[row] = 0;
        } else {
          sum += is_valid ? deviance[row - first] : kInfinity;
        }
      }
      total += sum;
    }
    sums[chunk] = {total, edges_.charge(chunks.begin(chunk), end, at)};
  });
  at.deviance = at.edge_cost = 0;
  for (const auto& [deviance, edge_cost] : sums) {
    at.deviance += deviance;
    at.edge_cost += edge_cost;
  }
  if (!std::isfinite(at.total())) at.deviance = at.edge_cost = kInfinity;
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
  return at;
}

Vector Objective::weights_at(const double* eta) const {
  Standing at;
  at.eta.assign(eta, eta + data_.size);
  measure(at);
  return std::move(at.weight);
}

WorkingProblem Objective::working_problem(const Standing& at, double caution) const {
  WorkingProblem problem{at.score, at.weight};
  Vector deviance(loss_.is_family() ? data_.size : 0);
  double least = 0;
  if (loss_.is_family()) {
    loss_.describe({data_.size, data_.y, data_.w, at.eta.data(), deviance.data(),
                    problem.residual.data(), problem.weight.data()},
                   0);
    for (int row = 0; row < data_.size; ++row) {
      double& weight = problem.weight[row];
      // The quadratic can promise far more from fitting one row than the deviance has to give, as
      // for a lone success among failures. With more weight it promises just that.
      if (deviance[row] > kResolved * weight * square(at.eta[row]) && deviance[row] > 0) {
        weight = std::max(weight, square(problem.residual[row]) / deviance[row]);
      }
      weight = data_.weight(row) > 0 ? edges_.tamed_weight(row, at.eta[row], weight, caution) : 0;
      least += weight;
    }
    least *= kLeastShare * square(caution) / sum_of_weights(data_.w, data_.size);
  }
  for (int row = 0; row < data_.size; ++row) {
    // A row with prior weight keeps some, so that the sites stay the same from step to step.
    double& weight = problem.weight[row];
    weight = std::max(weight, (least + 1e-150) * data_.weight(row));
    problem.residual[row] = weight > 0 ? at.score[row] / weight : 0;
  }
  return problem;
}

}  // namespace knotwise
