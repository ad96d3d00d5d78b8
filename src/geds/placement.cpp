#include "geds/placement.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// Two polygons with the same heights: one over the linear knots, the other over the Greville sites
// of `tau`. They are furthest apart at a vertex of either.
class PolygonGap {
 public:
  PolygonGap(const Spline& linear, int degree)
      : heights_(linear.coef),
        corners_(linear.tau.begin() + 1, linear.tau.end() - 1),
        degree_(degree),
        tau_(clamped_knots(averaged_knots(linear, degree), corners_.front(), corners_.back(),
                           degree)),
        sites_(corners_) {
    for (int vertex = 1; vertex + 1 < length(sites_); ++vertex) {
      sites_[vertex] = greville(tau_, degree, vertex);
    }
  }

  const Vector& tau() const { return tau_; }

  double largest() const { return norm(0, length(sites_), kInfinity); }

  // Moves one knot to lower the p-norm of the distances, by golden section within its bounds.
  void adjust(int knot, double power) {
    const double floor = std::max(corners_[knot - degree_], tau_[knot - 1]);
    const double ceiling = std::min(corners_[knot - 1], tau_[knot + 1]);
    const double margin = (ceiling - floor) / 100;  // the bounds of (16) are strict
    double low = floor + margin;
    double high = ceiling - margin;
    const auto cost = [&](double place) {
      tau_[knot] = place;
      for (int vertex = knot - degree_; vertex < knot; ++vertex) {
        sites_[vertex] = greville(tau_, degree_, vertex);
      }
      return norm(knot - 2 * degree_, knot + degree_, power);
    };
    const double start = tau_[knot];
    const double before = cost(start);
    for (int step = 0; step < 16; ++step) {
      const double cut = 0.382 * (high - low);
      const bool lower_is_better = cost(low + cut) < cost(high - cut);
      (lower_is_better ? high : low) += lower_is_better ? -cut : cut;
    }
    if (!(cost(low + (high - low) / 2) < before)) cost(start);
  }

 private:
  double distance(const Vector& under, double x, int vertex) const {
    const int left = count_below(under.data() + 1, length(under) - 2, x);
    const double share = (x - under[left]) / (under[left + 1] - under[left]);
    return std::abs(heights_[left] + share * (heights_[left + 1] - heights_[left]) -
                    heights_[vertex]);
  }

  double norm(int first, int last, double power) const {
    Vector distances;
    for (int vertex = std::max(first, 0); vertex < std::min(last, length(sites_)); ++vertex) {
      distances.push_back(distance(corners_, sites_[vertex], vertex));
      distances.push_back(distance(sites_, corners_[vertex], vertex));
    }
    const double largest = *std::max_element(distances.begin(), distances.end());
    if (power == kInfinity || largest == 0) return largest;
    double sum = 0;
    for (const double each : distances) sum += std::pow(each / largest, power);
    return largest * std::pow(sum, 1 / power);
  }

  Vector heights_;
  Vector corners_;
  int degree_;
  Vector tau_;
  Vector sites_;
};

}  // namespace

Vector averaged_knots(const Spline& linear, int degree) {
  Vector knots;
  for (int first = 1; first + degree <= count_interior(linear.tau, 1) + 1; ++first) {
    knots.push_back(greville(linear.tau, degree, first));
  }
  return knots;
}

// The maximum norm is flat in most knots, so it is approached through rising powers (Polya).
Vector minimax_knots(const Spline& linear, int degree) {
  Vector best = averaged_knots(linear, degree);
  if (degree == 1 || best.empty()) return best;
  PolygonGap gap(linear, degree);
  double smallest = gap.largest();
  for (int sweep = 0; sweep < 24; ++sweep) {
    for (int knot = degree + 1; knot < count_coef(gap.tau(), degree); ++knot) {
      gap.adjust(knot, std::ldexp(4.0, sweep / 4));
    }
    if (gap.largest() < smallest) {
      smallest = gap.largest();
      best = interior_knots(gap.tau(), degree);
    }
  }
  return best;
}

}  // namespace knotwise
