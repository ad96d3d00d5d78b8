#include "model/quantile_solve.h"

#include <algorithm>
#include <cmath>
#include <functional>

#include "base/interrupt.h"
#include "model/density.h"

namespace knotwise {
namespace {

constexpr int kMostInteriorSteps = 200;
// The shares of the objective to which the gap between primal and dual is closed.
constexpr double kRoughGap = 1e-4;
constexpr double kFullGap = 1e-11;
// Where rounding stops the steps short of that, this much still counts.
constexpr double kFairGap = 1e-7;
// A step goes this share of the way to the nearest bound.
constexpr double kStepShare = 0.9995;

// Each residual is `above` - `below`, and has a `dual` between tau - 1 and tau.
struct Row {
  double above = 0;
  double below = 0;
  double dual = 0;
};

class InteriorPoint {
 public:
  InteriorPoint(const Data& data, const Objective& objective, double scale, State& state)
      : data_(data),
        objective_(objective),
        tau_(objective.loss().tau()),
        scale_(scale),
        state_(state),
        system_(*state.system),
        rows_(data.size),
        moves_(data.size),
        aims_(data.size),
        weight_(data.size),
        score_(data.size) {}

  Convergence run(double share) {
    if (!start()) return Convergence::kSolverFailed;
    double rounding = 0;
    for (int row = 0; row < data_.size; ++row)
      rounding += 64 * kEpsilon * data_.weight(row) * std::abs(data_.y[row]);
    const auto is_within = [&](double part) { return gap(0, 0) <= part * loss() + rounding; };
    for (int steps = 0; steps < kMostInteriorSteps; ++steps) {
      allow_interrupt();
      if (is_within(share)) return Convergence::kConverged;
      if (!advance()) break;
    }
    // A fit through every row has no loss to compare with, and the constant's stands in.
    const double spread =
        sum_of_weights(data_.w, data_.size) / objective_.loss().weight_unit(data_);
    const bool is_fair = is_within(std::max(share, kFairGap)) || loss() <= kFairGap * spread;
    return is_fair ? Convergence::kConverged : Convergence::kMaxSteps;
  }

  // Steps that stop short leave a shape just slack where it binds, so the last is a whole one.
  void land() {
    if (!step_.is_constrained) return;
    const State before = state_;
    std::fill(aims_.begin(), aims_.end(), Row{});
    if (!find_moves(true)) return;
    go(1);
    measure();
    if (!(state_.objective() <= before.objective() * (1 + kFairGap))) state_ = before;
  }

  void measure() {
    objective_.measure(state_.at);
    system_.measure_roughness(state_.estimate);
  }

 private:
  double residual(int row) const { return data_.y[row] - state_.at.eta[row]; }

  double loss() const {
    double sum = 0;
    for (int row = 0; row < data_.size; ++row)
      sum += data_.weight(row) * (tau_ * rows_[row].above + (1 - tau_) * rows_[row].below);
    return sum;
  }

  // After these shares of the moves.
  double gap(double primal, double dual) const {
    double sum = 0;
    for (int row = 0; row < data_.size; ++row) {
      const double at = rows_[row].dual + dual * moves_[row].dual;
      sum +=
          data_.weight(row) * ((rows_[row].above + primal * moves_[row].above) * (tau_ - at) +
                               (rows_[row].below + primal * moves_[row].below) * (1 - tau_ + at));
    }
    return sum;
  }

  double mean_size(const std::function<double(int)>& value) const {
    double sum = 0;
    for (int row = 0; row < data_.size; ++row) sum += data_.weight(row) * std::abs(value(row));
    return sum / sum_of_weights(data_.w, data_.size);
  }

  // From least squares, so that where many fits are equally good the same one is found.
  bool start() {
    const double unit = objective_.loss().weight_unit(data_);
    for (int row = 0; row < data_.size; ++row) {
      weight_[row] = unit * data_.weight(row);
      score_[row] = weight_[row] * residual(row);
    }
    system_.assemble(weight_.data(), score_.data());
    if (!solve()) return false;
    go(1);
    const double room = mean_size([&](int row) { return residual(row); }) + 1e-300;
    for (int row = 0; row < data_.size; ++row)
      rows_[row] = {std::max(residual(row), 0.0) + room, std::max(-residual(row), 0.0) + room, 0};
    return true;
  }

  bool solve() {
    if (system_.solve(state_.estimate, scale_, step_)) return false;
    system_.design().multiply(step_.change, change_);
    return true;
  }

  void go(double share) {
    system_.take(step_, share, state_.estimate);
    add_multiple(state_.at.eta.data(), change_.data(), share, data_.size);
  }

  // Newton's step towards the `aims_` for each part times the room of its dual.
  bool find_moves(bool is_new) {
    for (int row = 0; row < data_.size; ++row) {
      const Row& at = rows_[row];
      const double over = 1 / (tau_ - at.dual);
      const double under = 1 / (1 - tau_ + at.dual);
      const double stiffness = 1 / (at.above * over + at.below * under);
      const double miss = residual(row) - aims_[row].above * over + aims_[row].below * under;
      // Until the change is known, the move holds what is needed to find it.
      moves_[row] = {over, under, stiffness * miss};
      aims_[row].dual = stiffness;
      weight_[row] = data_.weight(row) * stiffness;
      score_[row] = data_.weight(row) * (at.dual + stiffness * miss);
    }
    if (is_new) {
      system_.assemble(weight_.data(), score_.data());
    } else {
      system_.rescore(score_.data());
    }
    if (!solve()) return false;
    for (int row = 0; row < data_.size; ++row) {
      const Row& at = rows_[row];
      Row& move = moves_[row];
      move.dual -= aims_[row].dual * change_[row];
      move.above = (aims_[row].above + at.above * move.dual) * move.above - at.above;
      move.below = (aims_[row].below - at.below * move.dual) * move.below - at.below;
    }
    return true;
  }

  // The shares of the primal and the dual moves that stay inside. A penalty ties the two together.
  std::pair<double, double> shares() const {
    double primal = kStepShare;
    double dual = kStepShare;
    const auto limit = [](double& most, double fall, double room) {
      if (fall > most * room) most = fall / room;
    };
    for (int row = 0; row < data_.size; ++row) {
      if (data_.weight(row) == 0) continue;
      limit(primal, -moves_[row].above, rows_[row].above);
      limit(primal, -moves_[row].below, rows_[row].below);
      limit(dual, moves_[row].dual, tau_ - rows_[row].dual);
      limit(dual, -moves_[row].dual, 1 - tau_ + rows_[row].dual);
    }
    if (step_.bend > 0 || step_.is_constrained) primal = dual = std::max(primal, dual);
    return {kStepShare / primal, kStepShare / dual};
  }

  // Mehrotra's (1992) predictor and corrector.
  bool advance() {
    std::fill(aims_.begin(), aims_.end(), Row{});
    if (!find_moves(true)) return false;
    const double before = gap(0, 0);
    const auto [reach, dual_reach] = shares();
    const double aim = std::pow(gap(reach, dual_reach) / before, 3) * before /
                       (2 * sum_of_weights(data_.w, data_.size));
    for (int row = 0; row < data_.size; ++row) {
      const Row& move = moves_[row];
      const double both = reach * dual_reach * move.dual;
      aims_[row] = {aim + both * move.above, aim - both * move.below};
    }
    if (!find_moves(false)) return false;
    const auto [primal, dual] = shares();
    if (!std::isfinite(gap(primal, dual))) return false;
    go(primal);
    for (int row = 0; row < data_.size; ++row) {
      if (data_.weight(row) == 0) continue;
      rows_[row].above += primal * moves_[row].above;
      rows_[row].below += primal * moves_[row].below;
      rows_[row].dual += dual * moves_[row].dual;
    }
    return true;
  }

  const Data& data_;
  const Objective& objective_;
  double tau_;
  double scale_;
  State& state_;
  JointSystem& system_;
  std::vector<Row> rows_;
  std::vector<Row> moves_;
  std::vector<Row> aims_;
  Vector weight_;
  Vector score_;
  Step step_;
  Vector change_;  // of the linear predictors
};

}  // namespace

void solve_quantile(const Data& data, const Objective& objective, Precision precision, double scale,
                    State& state) {
  InteriorPoint method(data, objective, scale, state);
  state.convergence = method.run(precision == Precision::kFull ? kFullGap : kRoughGap);
  method.measure();
  if (precision == Precision::kFull) method.land();
  Vector weights =
      densities_at(data, state.at.eta.data(), objective.loss().tau(), precision == Precision::kFull)
          .at;
  for (int row = 0; row < data.size; ++row) weights[row] *= data.weight(row);
  state.system->assemble(weights.data(), nullptr);
  state.system->refactor();
}

}  // namespace knotwise
