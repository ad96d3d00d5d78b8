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
// A half-width and the baseline that it is measured from are found by turns, this many times. Each
// turn can double a half-width that a neighbour had cut short.
constexpr int kSettlings = 6;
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
  std::array<double, 2> half_width{};
  int reach = kLeastReach;
  std::array<int, 2> fused{-1, -1};  // the neighbour with which it shares a thread

  double width() const { return half_width[0] + half_width[1]; }
  bool rides_on(const Peak& other) const { return kRiderRatio * width() < other.width(); }
  // A neighbour may have cut one side short, so the wider side counts, unless a fused peak swells
  // it.
  double foot(int side, int half_widths) const {
    const double unit = std::max(half_width[side], fused[1 - side] < 0 ? half_width[1 - side] : 0);
    return summit.x + (side == 0 ? -half_widths : half_widths) * unit;
  }
};

class Survey {
 public:
  Survey(const Trace& trace, const std::vector<Summit>& summits);
  Vector areas();

 private:
  bool is_peak(int number) const { return number >= 0 && number < length(peaks_); }
  int neighbour(int peak, int side) const;
  int valley(const Peak& peak, int side, int other) const;
  int lowest(int from, int to) const;
  std::vector<Point> cut(double from, double to) const;
  Line baseline(const Peak& peak, int reach) const;
  std::array<double, 2> extent(const Peak& peak, const Line& line) const;
  double area_above(const Line& line, const std::array<double, 2>& ends) const;
  Peak settled(int number) const;
  Peak grown(int number) const;
  double rider_area(int number, int side, const Line& line, double end, const Vector& areas) const;
  void fit_feet();
  void fuse();

  const Trace& trace_;
  std::vector<Peak> peaks_;
};

// The first half-widths are taken half-way down to the higher valley, so that none spans a
// neighbour.
Survey::Survey(const Trace& trace, const std::vector<Summit>& summits) : trace_(trace) {
  for (const Summit& summit : summits) peaks_.push_back({summit});
  for (int i = 0; i < length(peaks_); ++i) {
    const Summit& summit = summits[i];
    const std::array<int, 2> low = {valley(peaks_[i], 0, i - 1), valley(peaks_[i], 1, i + 1)};
    const double level = (summit.height + std::max(trace.y[low[0]], trace.y[low[1]])) / 2;
    for (int side = 0; side < 2; ++side)
      peaks_[i].half_width[side] =
          std::abs(fall_to(trace, summit.top[side], low[side], level) - summit.x);
  }
}

// The next peak on one side that does not ride on this one. It may be out of range.
int Survey::neighbour(int peak, int side) const {
  const int step = side == 0 ? -1 : 1;
  int next = peak + step;
  while (is_peak(next) && peaks_[next].rides_on(peaks_[peak])) next += step;
  return next;
}

// The lowest point before the peak `other` or, if there is none, before the end.
int Survey::valley(const Peak& peak, int side, int other) const {
  const int end = side == 0 ? 0 : length(trace_.x) - 1;
  const int far = is_peak(other) ? peaks_[other].summit.top[1 - side] : end;
  return side == 0 ? lowest(far, peak.summit.top[0]) : lowest(peak.summit.top[1], far);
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
  if (peak.fused[0] >= 0) ends[0] = std::max(ends[0], trace_.x[valley(peak, 0, peak.fused[0])]);
  if (peak.fused[1] >= 0) ends[1] = std::min(ends[1], trace_.x[valley(peak, 1, peak.fused[1])]);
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
Peak Survey::settled(int number) const {
  Peak peak = peaks_[number];
  const Line line = baseline(peak, peak.reach);
  const std::array<int, 2> low = {valley(peak, 0, neighbour(number, 0)),
                                  valley(peak, 1, neighbour(number, 1))};
  Trace above;
  for (int i = low[0]; i <= low[1]; ++i) {
    above.x.push_back(trace_.x[i]);
    above.y.push_back(trace_.y[i] - line.at(trace_.x[i]));
  }
  const double level = (peak.summit.height - line.at(peak.summit.x)) / 2;
  for (int side = 0; side < 2; ++side) {
    const double x = fall_to(above, peak.summit.top[side] - low[0], low[side] - low[0], level);
    peak.half_width[side] = std::abs(x - peak.summit.x);
  }
  return peak;
}

// Each step along a tail adds less than the one before; each step over a bulge adds more. So
// the feet stop at the step that adds least.
Peak Survey::grown(int number) const {
  Peak peak = peaks_[number];
  const auto area_at = [&](int reach) {
    const Line line = baseline(peak, reach);
    return area_above(line, extent(peak, line));
  };
  double area = area_at(kLeastReach);
  double least = area - area_at(kLeastReach - 1);
  peak.reach = kLeastReach;
  for (int reach = kLeastReach + 1; reach <= kMostReach; ++reach) {
    const double gain = area_at(reach) - area;
    if (gain < kLeastGain * area) break;
    area += gain;
    if (gain > least) continue;
    least = gain;
    peak.reach = reach;
  }
  return peak;
}

void Survey::fit_feet() {
  for (int turn = 0; turn <= kSettlings; ++turn) {
    // All move at once, so that left and right are treated alike.
    std::vector<Peak> moved;
    for (int i = 0; i < length(peaks_); ++i) {
      allow_interrupt();
      moved.push_back(turn < kSettlings ? settled(i) : grown(i));
    }
    peaks_ = std::move(moved);
  }
}

// Joins each peak to the next one of like width, if their feet overlap.
void Survey::fuse() {
  for (int i = 0; i < length(peaks_); ++i) {
    Peak& left = peaks_[i];
    const int next = neighbour(i, 1);
    if (!is_peak(next)) continue;
    Peak& right = peaks_[next];
    if (left.rides_on(right) || right.fused[0] >= 0) continue;
    if (left.foot(1, left.reach) < right.foot(0, right.reach)) continue;
    left.fused[1] = next;
    right.fused[0] = i;
  }
}

// What other peaks have taken, by their `areas`, of all that lies above `line` from a valley of
// this one out to `end`.
double Survey::rider_area(int number, int side, const Line& line, double end,
                          const Vector& areas) const {
  const int step = side == 0 ? -1 : 1;
  double taken = 0;
  for (int i = number + step; is_peak(i) && step * (end - peaks_[i].summit.x) > 0; i += step)
    taken += areas[i];
  if (taken == 0) return 0;
  const double start = trace_.x[valley(peaks_[number], side, number + step)];
  return std::min(taken, area_above(line, {std::min(start, end), std::max(start, end)}));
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
    const double riders =
        rider_area(i, 0, line, ends[0], areas) + rider_area(i, 1, line, ends[1], areas);
    areas[i] = area_above(line, ends) - riders;
  }
  return areas;
}

}  // namespace

Vector peak_areas(const Trace& trace, const std::vector<Summit>& summits) {
  return Survey(trace, summits).areas();
}

}  // namespace knotwise
