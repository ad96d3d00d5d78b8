#include "spline/peak_areas.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// The feet lie between these many half-widths from the top. At the least, a Gaussian has 99% of its
// area above the line. Beyond the most, an error in the line costs more than the tails add.
constexpr int kLeastReach = 3;
constexpr int kMostReach = 8;
// The tails have ended when a further half-width adds less than this share of the area.
constexpr double kLeastGain = 0.01;
// A half-width and the baseline that it is measured from are found by turns, this many times.
constexpr int kSettlings = 3;
// A peak this many times narrower than another rides on it, as on a background.
constexpr double kRiderRatio = 5;
// A thread is shared with this many peaks on either side. A longer one would span bends of the
// background.
constexpr int kMostShared = 2;

struct Point {
  double x;
  double y;
};

struct Line {
  Point from;
  Point to;
  double at(double x) const { return from.y + (to.y - from.y) * ((x - from.x) / (to.x - from.x)); }
};

// Its pairs are for the left side and the right.
struct Peak {
  Summit summit;
  std::array<int, 2> valley{};  // the lowest point before the next peak or the end
  std::array<double, 2> half_width{};
  int reach = kLeastReach;
  std::array<int, 2> fused{-1, -1};  // the neighbour with which it shares a thread

  double width() const { return half_width[0] + half_width[1]; }
  double foot(int side, int half_widths) const {
    return summit.x + (side == 0 ? -half_widths : half_widths) * half_width[side];
  }
};

class Survey {
 public:
  Survey(const Trace& trace, const std::vector<Summit>& summits);
  Vector areas();

 private:
  int lowest(int from, int to) const;
  std::vector<Point> cut(double from, double to) const;
  Line baseline(const Peak& peak, int reach) const;
  std::array<double, 2> extent(const Peak& peak, const Line& line) const;
  double area_above(const Line& line, const std::array<double, 2>& ends) const;
  void settle(Peak& peak) const;
  void grow(Peak& peak) const;
  void fit_feet();
  void fuse();

  const Trace& trace_;
  std::vector<Peak> peaks_;
};

Survey::Survey(const Trace& trace, const std::vector<Summit>& summits) : trace_(trace) {
  for (int i = 0; i < length(summits); ++i) {
    Peak peak{summits[i]};
    const auto& top = peak.summit.top;
    peak.valley = {
        lowest(i > 0 ? summits[i - 1].top[1] : 0, top[0]),
        lowest(top[1], i + 1 < length(summits) ? summits[i + 1].top[0] : length(trace.x) - 1)};
    const double level =
        (peak.summit.height + std::max(trace.y[peak.valley[0]], trace.y[peak.valley[1]])) / 2;
    for (int side = 0; side < 2; ++side)
      peak.half_width[side] =
          std::abs(fall_to(trace, top[side], peak.valley[side], level) - peak.summit.x);
    peaks_.push_back(peak);
  }
}

// The middle one, if several points in a row are lowest.
int Survey::lowest(int from, int to) const {
  const auto begin = trace_.y.begin();
  const int first = static_cast<int>(std::min_element(begin + from, begin + to + 1) - begin);
  int last = first;
  while (last < to && trace_.y[last + 1] == trace_.y[first]) ++last;
  return (first + last) / 2;
}

// The part of the trace between two x, with both sides of a jump at either.
std::vector<Point> Survey::cut(double from, double to) const {
  const Vector& x = trace_.x;
  const auto point = [&](int i) { return Point{x[i], trace_.y[i]}; };
  std::vector<Point> points;
  int i = count_below(x.data(), length(x), from);
  if (i > 0 && i < length(x) && x[i] > from)
    points.push_back({from, Line{point(i - 1), point(i)}.at(from)});
  for (; i < length(x) && x[i] <= to; ++i) points.push_back(point(i));
  if (i > 0 && i < length(x) && x[i - 1] < to)
    points.push_back({to, Line{point(i - 1), point(i)}.at(to)});
  return points;
}

// The edge under the top, of the lower hull between the feet of the peak and those fused with it.
Line Survey::baseline(const Peak& peak, int reach) const {
  std::array<double, 2> feet{};
  for (int side = 0; side < 2; ++side) {
    const Peak* outer = &peak;
    for (int i = 0; i < kMostShared && outer->fused[side] >= 0; ++i)
      outer = &peaks_[outer->fused[side]];
    const double own = peak.foot(side, reach);
    const double shared = outer->foot(side, reach);
    feet[side] = side == 0 ? std::min(own, shared) : std::max(own, shared);
  }
  std::vector<Point> hull;
  for (const Point& point : cut(feet[0], feet[1])) {
    if (!hull.empty() && hull.back().x == point.x) {
      if (hull.back().y <= point.y) continue;
      hull.pop_back();
    }
    while (hull.size() > 1 && hull.back().y >= Line{hull[hull.size() - 2], point}.at(hull.back().x))
      hull.pop_back();
    hull.push_back(point);
  }
  // Only a peak narrower than the rounding of x has no two feet.
  if (hull.size() < 2) return {hull.at(0), {std::nextafter(hull[0].x, kInfinity), hull[0].y}};
  // A top at a jump belongs to the edge on its high side.
  const double top = top_probe(trace_, peak.summit);
  int edge = 1;
  while (edge + 1 < length(hull) && hull[edge].x <= top) ++edge;
  return {hull[edge - 1], hull[edge]};
}

// From where to where the area counts: the ends of the baseline, or the valleys to fused peaks.
std::array<double, 2> Survey::extent(const Peak& peak, const Line& line) const {
  std::array<double, 2> ends = {line.from.x, line.to.x};
  if (peak.fused[0] >= 0)
    ends[0] = std::max(ends[0],
                       trace_.x[lowest(peaks_[peak.fused[0]].summit.top[1], peak.summit.top[0])]);
  if (peak.fused[1] >= 0)
    ends[1] = std::min(ends[1],
                       trace_.x[lowest(peak.summit.top[1], peaks_[peak.fused[1]].summit.top[0])]);
  return ends;
}

double Survey::area_above(const Line& line, const std::array<double, 2>& ends) const {
  const std::vector<Point> points = cut(ends[0], ends[1]);
  const auto rise = [&](int i) { return points[i].y - line.at(points[i].x); };
  double area = 0;
  for (int i = 1; i < length(points); ++i)
    area += (points[i].x - points[i - 1].x) * (rise(i - 1) + rise(i)) / 2;
  return area;
}

// Measures the half-widths again, from the baseline, so that a slope does not shorten them.
void Survey::settle(Peak& peak) const {
  const Line line = baseline(peak, peak.reach);
  Trace above;
  for (int i = peak.valley[0]; i <= peak.valley[1]; ++i) {
    above.x.push_back(trace_.x[i]);
    above.y.push_back(trace_.y[i] - line.at(trace_.x[i]));
  }
  const double level = (peak.summit.height - line.at(peak.summit.x)) / 2;
  for (int side = 0; side < 2; ++side) {
    const double x = fall_to(above, peak.summit.top[side] - peak.valley[0],
                             peak.valley[side] - peak.valley[0], level);
    peak.half_width[side] = std::abs(x - peak.summit.x);
  }
}

// Each step along a tail adds less than the one before; each step over a bulge adds more.
void Survey::grow(Peak& peak) const {
  const auto area_at = [&](int reach) {
    const Line line = baseline(peak, reach);
    return area_above(line, extent(peak, line));
  };
  double area = area_at(kLeastReach);
  double gain = area - area_at(kLeastReach - 1);
  for (peak.reach = kLeastReach; peak.reach < kMostReach; ++peak.reach) {
    const double next = area_at(peak.reach + 1) - area;
    if (next > gain || next < kLeastGain * area) break;
    area += next;
    gain = next;
  }
}

void Survey::fit_feet() {
  for (int turn = 0; turn <= kSettlings; ++turn) {
    // All move at once, so that left and right are treated alike.
    std::vector<Peak> moved = peaks_;
    for (Peak& peak : moved) {
      allow_interrupt();
      turn < kSettlings ? settle(peak) : grow(peak);
    }
    peaks_ = std::move(moved);
  }
}

// Joins each peak to the next one of like width, if their feet overlap.
void Survey::fuse() {
  for (int i = 0; i < length(peaks_); ++i) {
    Peak& left = peaks_[i];
    int next = i + 1;
    while (next < length(peaks_) && kRiderRatio * peaks_[next].width() < left.width()) ++next;
    if (next == length(peaks_)) continue;
    Peak& right = peaks_[next];
    if (kRiderRatio * left.width() < right.width() || right.fused[0] >= 0) continue;
    if (left.foot(1, left.reach) < right.foot(0, right.reach)) continue;
    left.fused[1] = next;
    right.fused[0] = i;
  }
}

Vector Survey::areas() {
  fit_feet();
  fuse();
  fit_feet();
  // Narrow peaks come first, so that a wide one can give up the areas of its riders.
  Indices order(peaks_.size());
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](int a, int b) { return peaks_[a].width() < peaks_[b].width(); });
  Vector areas(peaks_.size(), 0.0);
  for (const int i : order) {
    allow_interrupt();
    const Line line = baseline(peaks_[i], peaks_[i].reach);
    const std::array<double, 2> ends = extent(peaks_[i], line);
    double area = area_above(line, ends);
    for (int j = i - 1; j >= 0 && peaks_[j].summit.x > ends[0]; --j) area -= areas[j];
    for (int j = i + 1; j < length(peaks_) && peaks_[j].summit.x < ends[1]; ++j) area -= areas[j];
    areas[i] = std::max(area, 0.0);
  }
  return areas;
}

}  // namespace

Vector peak_areas(const Trace& trace, const std::vector<Summit>& summits) {
  return Survey(trace, summits).areas();
}

}  // namespace knotwise
