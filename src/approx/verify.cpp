#include "approx/verify.h"

#include <array>

#include "base/interrupt.h"

namespace knotwise::approx {
namespace {

constexpr int kLeastPanels = 1021;  // over the whole interval; a prime, to avoid periodic functions
constexpr int kMostRounds = 24;     // 4^-24 of a panel is below the spacing of doubles
constexpr int kSpareCuts = 50000;   // beyond one for each first panel; noise would use any number
constexpr double kPeakDoubt = kErrorMargin / 2;
constexpr double kIntegralDoubt = kErrorMargin / 10;

// Five even points, with the residual at each.
struct Panel {
  int owner;
  double from;
  double to;
  std::array<double, 5> residual;
  double size = 0;  // of the largest value of the function at them

  double point(int i) const { return i == 4 ? to : from + (to - from) * i / 4; }
  double squared(int i) const { return square(residual[i]); }

  // Simpson's rule for the squared residual, on five points and on three.
  double integral() const {
    const double inner = 4 * (squared(1) + squared(3)) + 2 * squared(2);
    return (to - from) * (squared(0) + inner + squared(4)) / 12;
  }
  double rough_integral() const {
    return (to - from) * (squared(0) + 4 * squared(2) + squared(4)) / 6;
  }

  double peak() const {
    double largest = 0;
    for (const double value : residual) largest = std::max(largest, std::abs(value));
    return largest;
  }

  // The largest second difference. Twice this covers what a smooth peak, a corner or a square-root
  // cusp can add between the points.
  double bend() const {
    double largest = 0;
    for (int i = 1; i < 4; ++i) {
      largest = std::max(largest, std::abs(residual[i - 1] - 2 * residual[i] + residual[i + 1]));
    }
    return largest;
  }
};

class Survey {
 public:
  Survey(Target& target, const Pieces& spline, int owners, double tol)
      : target_(target), spline_(spline), tol_(tol > 0 ? tol : kInfinity), found_(owners) {}

  // Neighbouring panels share their common point.
  void sample(std::vector<Panel>& panels) {
    Vector x;
    for (const Panel& panel : panels) {
      if (x.empty() || x.back() != panel.from) x.push_back(panel.from);
      for (int i = 1; i < 5; ++i) x.push_back(panel.point(i));
    }
    const Vector y = target_(x);
    Vector fitted(x.size());
    spline_.evaluate(x.data(), length(x), 0, Extrapolation::kPolynomial, fitted.data(), 1);
    std::size_t first = 0;
    for (Panel& panel : panels) {
      if (x[first] != panel.from) ++first;
      for (int i = 0; i < 5; ++i) {
        panel.residual[i] = y[first + i] - fitted[first + i];
        panel.size = std::max(panel.size, std::abs(y[first + i]));
      }
      record(panel, &y[first]);
      first += 4;
    }
  }

  // The quarters of the doubtful panels, at most `most`; these take over their share of the
  // integral.
  std::vector<Panel> cut_doubtful(const std::vector<Panel>& panels, int most) {
    std::vector<Panel> quarters;
    for (const Panel& panel : panels) {
      if (length(quarters) + 4 > most) break;
      if (!is_doubtful(panel)) continue;
      for (int i = 0; i < 4; ++i) {
        quarters.push_back({panel.owner, panel.point(i), panel.point(i + 1), {}});
      }
      found_[panel.owner].withdrawn += panel.integral();
    }
    for (Found& found : found_) found.integral -= std::exchange(found.withdrawn, 0);
    return quarters;
  }

  Measured result(int owner, double width) const {
    const Found& found = found_[owner];
    const double l2 = std::sqrt(std::max(found.integral, 0.0));
    return {target_.norm() == Norm::kMax ? found.peak : l2, found.worst,
            target_.error_of(negligible(found.size, target_.aim()), width)};
  }

 private:
  struct Found {
    double peak = -1;
    double integral = 0;
    double withdrawn = 0;
    double size = 0;
    Sample worst;
  };

  double negligible(double size, double harmless) const {
    const int degree = spline_.order() - 1;
    return target_.negligible(degree, std::max(rounding_in(size, degree), harmless));
  }

  void record(const Panel& panel, const double* y) {
    Found& found = found_[panel.owner];
    found.integral += panel.integral();
    found.size = std::max(found.size, panel.size);
    for (int i = 0; i < 5; ++i) {
      if (std::abs(panel.residual[i]) <= found.peak) continue;
      found.peak = std::abs(panel.residual[i]);
      found.worst = {panel.point(i), y[i]};
    }
    highest_ = std::max(highest_, found.peak);
  }

  bool is_doubtful(const Panel& panel) const {
    if (panel.bend() <= negligible(panel.size, kErrorMargin * target_.aim())) return false;
    if (!target_.can_halve(panel.point(0), panel.point(1))) return false;
    const Found& found = found_[panel.owner];
    if (target_.norm() == Norm::kL2) {
      return std::abs(panel.integral() - panel.rough_integral()) > kIntegralDoubt * found.integral;
    }
    const double bar = std::max(found.peak, std::min(highest_, tol_));
    return panel.peak() + 2 * panel.bend() > (1 + kPeakDoubt) * bar;
  }

  Target& target_;
  const Pieces& spline_;
  double tol_;
  double highest_ = 0;
  std::vector<Found> found_;
};

// Their number shares no factor with that of the fitter's gaps, so the two grids hardly meet. A
// piece is open on the right, unless it is the last.
std::vector<Panel> first_panels(const Target& target, const Pieces& spline, const Indices& which) {
  std::vector<Panel> panels;
  for (int owner = 0; owner < length(which); ++owner) {
    const double from = spline.from(which[owner]);
    const double end = spline.to(which[owner]);
    const double to = end == target.upper() ? end : std::nextafter(end, from);
    const double share = (to - from) / (target.upper() - target.lower());
    const int count = std::max(3 * spline.order() + 1, static_cast<int>(kLeastPanels * share));
    const auto edge = [&](int i) { return i == count ? to : from + (to - from) * i / count; };
    for (int i = 0; i < count; ++i) panels.push_back({owner, edge(i), edge(i + 1), {}});
  }
  return panels;
}

}  // namespace

std::vector<Measured> measure_errors(Target& target, const Pieces& spline, const Indices& which,
                                     double tol) {
  Survey survey(target, spline, length(which), tol);
  std::vector<Panel> panels = first_panels(target, spline, which);
  int budget = 4 * (length(panels) + kSpareCuts);
  for (int round = 1; !panels.empty(); ++round) {
    allow_interrupt();
    survey.sample(panels);
    panels = survey.cut_doubtful(panels, round < kMostRounds ? budget : 0);
    budget -= length(panels);
  }
  std::vector<Measured> results(which.size());
  for (int owner = 0; owner < length(which); ++owner) {
    results[owner] = survey.result(owner, spline.width(which[owner]));
  }
  return results;
}

}  // namespace knotwise::approx
