#include "search/seed.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"

namespace knotwise {
namespace {

// The RSS of the best polynomial, by elimination in the matrix of moments.
template <int Order>
double polynomial_rss(const double* moments) {
  double rows[Order][Order + 1];
  for (int a = 0; a < Order; ++a) {
    std::copy_n(moments + a, Order, rows[a]);
    rows[a][Order] = moments[response_moments_at(Order) + a];
  }
  double rss = moments[square_sum_at(Order)];
  for (int a = 0; a < Order; ++a) {
    if (!(rows[a][a] > 1e-11 * moments[0])) break;
    const double inverse = 1 / rows[a][a];
    rss -= square(rows[a][Order]) * inverse;
    for (int b = a + 1; b < Order; ++b) {
      for (int c = b; c <= Order; ++c) rows[b][c] -= rows[a][b] * inverse * rows[a][c];
    }
  }
  return std::max(rss, 0.0);
}

class Partition {
 public:
  Partition(const Sample& sample, double variance, double price)
      : sample_(sample), order_(sample.degree() + 1), variance_(variance), price_(price) {}

  // Appends the ends of the best pieces of [first, last), and returns their RSS plus prices.
  double split(int first, int last, Indices& ends) const {
    const int size = last - first;
    const double rss = size > order_ ? piece_rss(first, last) : 0;
    const std::size_t mark = ends.size();
    if (size >= kShortestCut && rss > price_ && may_hide_feature(size, rss)) {
      // Cuts at powers of two fall on the nodes of the sample's tree.
      int left = size / 2;
      if (2 * size > kLongPiece) left = 1 << std::ilogb(size / 1.5);
      const double apart = split(first, first + left, ends) + split(first + left, last, ends);
      if (apart < rss + price_) return apart;
    }
    ends.resize(mark);
    ends.push_back(last);
    return rss + price_;
  }

 private:
  double piece_rss(int first, int last) const {
    double moments[moment_count(kMaxOrder)];
    sample_.moments(first, last, Frame(sample_.x()[first], sample_.x()[last - 1]), moments);
    return with_order(order_, [&](auto k) { return polynomial_rss<k()>(moments); });
  }

  bool may_hide_feature(int size, double rss) const {
    const double spare = size - order_;
    return size > kLongPiece || rss > variance_ * (spare + kPieceExcess * std::sqrt(2 * spare));
  }

  const Sample& sample_;
  int order_;
  double variance_;
  double price_;
};

}  // namespace

Vector seed_knots(const Sample& sample, double variance, double price) {
  Indices ends;
  Partition(sample, variance, price).split(0, sample.size(), ends);
  const Sites sites{sample.x(), sample.size()};
  Vector knots;
  int first = 0;
  for (const int last : ends) {
    const int size = last - first;
    const int parts = std::clamp(size / 2, 1, kSeedsPerPiece);
    for (int part = 1; part <= parts; ++part) {
      const int site = first + static_cast<int>(static_cast<double>(size) * part / parts);
      if (site >= 2 && site <= sites.size - 2) knots.push_back(sites.before(site));
    }
    first = last;
  }
  return knots;
}

// The averages of `degree` neighbours among evenly picked sites.
Vector quantile_knots(const Sites& sites, int degree, int count) {
  const double stride = (sites.size - 1.0) / (count + degree);
  const auto picked = [&](int i) {
    const double place = i * stride;
    const int site = std::min(static_cast<int>(place), sites.size - 2);
    return sites.x[site] - sites.x[0] + (place - site) * (sites.x[site + 1] - sites.x[site]);
  };
  Vector knots;
  for (int knot = 1; knot <= count; ++knot) {
    double sum = 0;
    for (int i = 0; i < degree; ++i) sum += picked(knot + i);
    knots.push_back(sites.x[0] + sum / degree);
  }
  return knots;
}

// A gap that would get more than one knot gets just one, and the others share the rest.
Vector spread_knots(const Sites& sites, int count) {
  const int gaps = std::clamp(kGapsPerKnot * count, 1, sites.size - 1);
  const auto end_of = [&](int gap) {
    return sites.x[static_cast<long long>(sites.size - 1) * gap / gaps];
  };
  Vector mass(gaps);
  double total = 0;
  for (int gap = 0; gap < gaps; ++gap) {
    mass[gap] = std::pow((end_of(gap + 1) - end_of(gap)) / (end_of(gaps) - end_of(0)), kGapPower);
    total += mass[gap];
  }
  Vector sorted = mass;
  std::sort(sorted.rbegin(), sorted.rend());
  int full = 0;
  while (full < count && sorted[full] > total / (count + 1 - full)) total -= sorted[full++];
  const double share = total / (count + 1 - full);
  Vector knots;
  double sum = 0;
  for (int gap = 0; gap < gaps && length(knots) < count; ++gap) {
    const double step = std::min(mass[gap] / share, 1.0);
    sum += step;
    const double beyond = sum - (length(knots) + 1);
    const double width = end_of(gap + 1) - end_of(gap);
    if (beyond > -1e-9) knots.push_back(end_of(gap + 1) - std::max(beyond, 0.0) / step * width);
  }
  return knots;
}

Vector merge_knots(const Vector& wanted, const Vector& fixed, const Spacing& spacing, double lower,
                   double upper, int degree) {
  Vector interior;
  auto next = fixed.begin();
  for (const double knot : wanted) {
    while (next != fixed.end() && *next <= knot) interior.push_back(*next++);
    const double slack = spacing.gap() * 1e-3;
    if (knot >= spacing.lowest(interior.empty() ? lower : interior.back()) - slack &&
        knot <= spacing.highest(next == fixed.end() ? upper : *next) + slack) {
      interior.push_back(knot);
    }
  }
  interior.insert(interior.end(), next, fixed.end());
  return clamped_knots(interior, lower, upper, degree);
}

}  // namespace knotwise
