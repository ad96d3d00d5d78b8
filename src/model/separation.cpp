#include "model/separation.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// Rows whose weight is under this share of that of the least response are at the edge.
constexpr double kAtEdge = 1e-6;
// Let go, a linear predictor that only a tether held moves by about one part in twenty at the first
// step, and any other by under one in a million.
constexpr double kLeastFlight = 1e-3;

bool has_group_at_edge(const Model& model, const Edges& edges, const JointSystem& system) {
  for (int column = 1; column < model.linear.size(); ++column) {
    allow_interrupt();
    if (std::binary_search(system.aliased().begin(), system.aliased().end(), column)) continue;
    if (system.weight_behind(column) < kAtEdge * edges.unit()) return true;
  }
  return false;
}

// Whether, without the tethers, some rows would run downwards, and whether some would upwards.
std::array<bool, 2> flights(const Data& data, const Edges& edges, const State& state) {
  Standing tethers = state.at;
  std::fill(tethers.score.begin(), tethers.score.end(), 0.0);
  edges.charge(0, data.size, tethers);
  Vector& score = tethers.score;
  for (int row = 0; row < data.size; ++row) score[row] = state.at.score[row] - score[row];
  JointSystem system = *state.system;
  system.assemble(state.at.weight.data(), score.data());
  Step step;
  std::array<bool, 2> found{};
  if (system.solve(state.estimate, 1, step)) return found;
  Vector change;
  system.design().multiply(step.change, change);
  for (int row = 0; row < data.size; ++row) {
    const bool runs = std::abs(change[row]) > kLeastFlight * (1 + std::abs(state.at.eta[row]));
    if (runs && data.weight(row) > 0 && edges.heading(row) * change[row] > 0)
      found[change[row] > 0 ? 1 : 0] = true;
  }
  return found;
}

}  // namespace

Separation separation_of(const Model& model, const Objective& objective, const State& state) {
  const Edges& edges = objective.edges();
  if (!edges.has_tethers()) return Separation::kNone;
  if (edges.hold_all(state.at.eta) || has_group_at_edge(model, edges, *state.system))
    return Separation::kComplete;
  if (state.at.edge_cost == 0) return Separation::kNone;
  const auto [down, up] = flights(model.data, edges, state);
  if (down && up) return Separation::kComplete;
  return down || up ? Separation::kStretch : Separation::kNone;
}

}  // namespace knotwise
