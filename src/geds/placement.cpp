#include "geds/placement.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// The smaller golden section. So many of them narrow a knot to 1/2000 of its room.
constexpr double kGoldenCut = 0.382;
constexpr int kSections = 16;
// The power of the norm doubles after every few sweeps over the knots, from 4 to 128.
constexpr double kFirstPower = 4;
constexpr int kSweepsPerPower = 4;
constexpr int kSweeps = 24;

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
    for (int step = 0; step < kSections; ++step) {
      const double cut = kGoldenCut * (high - low);
      if (cost(low + cut) < cost(high - cut)) {
        high -= cut;
      } else {
        low += cut;
      }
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
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (int knot = degree + 1; knot < count_coef(gap.tau(), degree); ++knot) {
      gap.adjust(knot, std::ldexp(kFirstPower, sweep / kSweepsPerPower));
    }
    if (gap.largest() < smallest) {
      smallest = gap.largest();
      best = interior_knots(gap.tau(), degree);
    }
  }
  return best;
}

}  // namespace knotwise
