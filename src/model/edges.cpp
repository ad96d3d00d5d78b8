#include "model/edges.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// A mean is practically at the edge once it is this share of the nearest response's distance from
// it. The tether is as weak as the pull of such a row.
constexpr double kEdgeShare = 1e-8;

// The deviance and the weight of each row when its mean is its response, added up: not finite
// unless that is a valid mean.
Vector saturated_sums(const Data& data, const Loss& loss) {
  Vector eta(data.y, data.y + data.size);
  loss.link(eta.data(), data.size);
  Vector deviance(data.size);
  Vector score(data.size);
  Vector weight(data.size);
  loss.describe(
      {data.size, data.y, nullptr, eta.data(), deviance.data(), score.data(), weight.data()}, 0);
  for (int row = 0; row < data.size; ++row) eta[row] += deviance[row] + weight[row];
  return eta;
}

}  // namespace

Edges::Edges(const Data& data, const Loss& loss) : data_(data) {
  for (int row = 0; row < data.size; ++row) level_ += data.weight(row) * (data.y[row] - data.y[0]);
  level_ = data.y[0] + level_ / sum_of_weights(data.w, data.size);
  if (!loss.is_family()) return;

  const Vector sums = saturated_sums(data, loss);
  std::vector<Side> side(data.size, kInside);
  std::array<bool, 3> seen{};
  // Only a share of successes has an upper edge, at 1. The mean may lie beyond every valid
  // response.
  double least = kInfinity;
  double greatest = 0;
  for (int row = 0; row < data.size; ++row) {
    const double y = data.y[row];
    if (data.weight(row) == 0) continue;
    if (!std::isfinite(sums[row])) side[row] = y > 0 ? kHigh : kLow;
    seen[side[row]] = true;
    if (side[row] != kInside || y <= 0) continue;
    least = std::min(least, y);
    greatest = std::max(greatest, y);
  }
  const bool too_high = seen[kHigh] && !seen[kInside] && !seen[kLow];
  const bool too_low = seen[kLow] && ((!seen[kInside] && !seen[kHigh]) ||
                                      (level_ <= 0 && !std::isfinite(loss.link_of(level_))));
  if (level_ > 0 && !too_low) least = std::min(least, level_);
  if (level_ < 1 && !too_high) greatest = std::max(greatest, level_);
  if (seen[kLow]) edges_[kLow] = edge_near(0, (least < kInfinity ? least : 1) / 2, loss);
  if (seen[kHigh]) edges_[kHigh] = edge_near(1, (1 + greatest) / 2, loss);
  level_ = too_high || too_low ? edges_[too_high ? kHigh : kLow].start : loss.link_of(level_);
  if (seen[kLow] || seen[kHigh]) side_ = std::move(side);
}

Edges::Edge Edges::edge_near(double edge, double inside, const Loss& loss) {
  Edge found;
  found.start = loss.link_of(inside);
  found.limit = loss.link_of(edge);
  found.is_barred = std::isfinite(found.limit);
  found.is_tethered = !found.is_barred;
  if (found.is_tethered) found.limit = loss.link_of(edge + kEdgeShare * (inside - edge));
  found.heading = found.limit > found.start ? 1 : -1;
  double unused[2];
  loss.describe({1, &inside, nullptr, &found.start, unused, unused + 1, &found.unit}, 0);
  return found;
}

double Edges::unit() const {
  double least = kInfinity;
  for (const Edge& edge : edges_) least = std::min(least, edge.unit > 0 ? edge.unit : kInfinity);
  return least;
}

double Edges::least_barrier() const {
  double most = 0;
  for (const Edge& edge : edges_) {
    if (edge.is_barred) most = std::max(most, edge.unit * square(edge.limit - edge.start));
  }
  return kEdgeShare * most * sum_of_weights(data_.w, data_.size) / data_.size;
}

void Edges::move_inside(Vector& eta) const {
  for (int row = 0; row < length(side_); ++row) {
    if (side_[row] != kInside) eta[row] = edges_[side_[row]].start;
  }
}

// The tether grows with the logarithm of the distance beyond the limit, so even the far tails of a
// narrow peak hardly feel it. Its weight is that of the parabola that touches it from above.
double Edges::charge(int first, int last, Standing& at) const {
  double cost = 0;
  for (int row = first; !side_.empty() && row < last; ++row) {
    const Edge& edge = edges_[side_[row]];
    const double beyond = edge.heading * (at.eta[row] - edge.limit);
    if (beyond > 0 && edge.is_tethered) {
      const double strength = kEdgeShare * edge.unit * data_.weight(row);
      const double weight = strength / (1 + square(beyond));
      cost += strength * std::log1p(square(beyond));
      at.score[row] -= weight * beyond * edge.heading;
      at.weight[row] += weight;
    } else if (edge.is_barred && at.barrier > 0) {
      if (!(beyond < 0)) return kInfinity;
      const double reach = std::abs(level_ - edge.limit);
      cost += 2 * at.barrier * std::log1p(-reach / beyond);
      at.score[row] += at.barrier * (1 / beyond + 1 / (reach - beyond)) * edge.heading;
      at.weight[row] += at.barrier * (1 / square(beyond) - 1 / square(reach - beyond));
    }
  }
  return cost;
}

double Edges::tamed_weight(int row, double eta, double weight, double caution) const {
  if (side_.empty() || side_[row] == kInside) return weight;
  const Edge& edge = edges_[side_[row]];
  const double unit = edge.unit * data_.weight(row);
  if (edge.is_barred) return std::min(weight, (1 + caution) * unit);
  const double away = std::max(edge.heading * (eta - edge.start), 0.0);
  return std::max(weight, caution * unit / (1 + square(away)));
}

bool Edges::hold_all(const Vector& eta) const {
  for (int row = 0; row < length(side_); ++row) {
    const Edge& edge = edges_[side_[row]];
    const bool is_held = edge.is_tethered && edge.heading * (eta[row] - edge.start) > 1;
    if (data_.weight(row) > 0 && !is_held) return false;
  }
  return !side_.empty();
}

}  // namespace knotwise
