#include "search/gap_table.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "select/constants.h"

namespace knotwise {
namespace {

// The rounding in a sum of many products, as a share of its terms.
constexpr double kSumRounding = 2e-14;
// A column that keeps less than this share of its square is a repeat of the others.
constexpr double kLeastNewShare = 1e-13;

// Sums of z^p become those of (z + shift)^p, by Pascal's triangle.
void shift_powers(double* sums, int count, int stride, double shift) {
  for (int level = 1; level < count; ++level) {
    for (int p = count - 1; p >= level; --p) sums[p * stride] += shift * sums[(p - 1) * stride];
  }
}

}  // namespace

GapTable::GapTable(const Request& request, const Spacing& spacing)
    : order_(request.problem.order()),
      unit_(request.sample().x()[request.sample().size() - 1] - request.sample().x()[0]) {
  std::vector<Vector> columns;
  if (!orthonormalise(request, columns)) return;
  list_gaps(request, spacing);
  products_.resize(gaps_.size() * order_ * width_);
  for (const double heading : {-1.0, 1.0}) sum_outwards(request.sample(), columns, heading);
}

// The old columns and then the residuals, times the roots of the weights. Twice is enough for Gram
// and Schmidt.
bool GapTable::orthonormalise(const Request& request, std::vector<Vector>& columns) {
  const Sample& sample = request.sample();
  const Vector tau = placement_on(request, {}).tau;
  const int sites = sample.size();
  width_ = count_coef(tau, order_ - 1) + 1;
  columns.assign(width_, Vector(sites, 0.0));
  for (int site = 0; site < sites; ++site) {
    const double root = std::sqrt(sample.weight(site) / sample.total_weight());
    const int span = find_span(tau, order_ - 1, sample.x()[site]);
    const Polynomial values = basis_values(tau, order_ - 1, span, sample.x()[site], 0);
    for (int i = 0; i < order_; ++i) columns[span + i][site] = root * values[i];
    columns.back()[site] = std::sqrt(sample.weight(site)) * (sample.y()[site] - sample.centre());
  }
  for (int index = 0;; ++index) {
    allow_interrupt();
    double* column = columns[index].data();
    const double before = dot(column, column, sites);
    for (int step = 0; step < 2 * index; ++step) {
      const double* old = columns[step % index].data();
      add_multiple(column, old, -dot(column, old, sites), sites);
    }
    const double after = dot(column, column, sites);
    if (index + 1 == width_) {
      rss_ = after + sample.scatter();
      return true;
    }
    if (!(after > kLeastNewShare * before)) return false;
    for (double& value : columns[index]) value /= std::sqrt(after);
  }
}

void GapTable::list_gaps(const Request& request, const Spacing& spacing) {
  const Sites sites = request.sites();
  const double middle = sites.x[0] + unit_ / 2;
  Vector ends = request.fixed;
  ends.push_back(kInfinity);
  double left = -kInfinity;
  for (const double right : ends) {
    const double lowest = spacing.lowest(left);
    const double highest = spacing.highest(right);
    for (int site = std::max(sites.below(lowest), 1);
         site < sites.size && sites.x[site - 1] <= highest; ++site) {
      const double from = std::max(sites.x[site - 1], lowest);
      const double to = std::min(sites.x[site], highest);
      if (from <= to)
        gaps_.push_back(from < middle - (to - from) / 2 ? Gap{from, to, -1} : Gap{to, from, 1});
    }
    left = right;
  }
}

// Goes inwards from one end of the data, and carries the sums along. All their terms are positive.
void GapTable::sum_outwards(const Sample& sample, const std::vector<Vector>& columns,
                            double heading) {
  const int degree = order_ - 1;
  const auto inwards = [&](int step, int count) { return heading < 0 ? step : count - 1 - step; };
  Product moments{};
  Vector sums(static_cast<std::size_t>(order_) * width_, 0.0);
  double origin = sample.x()[inwards(0, sample.size())];
  for (int step = 0, passed = 0; step < size(); ++step) {
    allow_interrupt_at(step);
    const int index = inwards(step, size());
    Gap& gap = gaps_[index];
    if (gap.heading != heading) break;
    const double shift = heading * (origin - gap.near) / unit_;
    shift_powers(moments.data(), 2 * degree + 1, 1, shift);
    for (int i = 0; i < width_; ++i) shift_powers(&sums[i], order_, width_, shift);
    origin = gap.near;
    for (; passed < sample.size(); ++passed) {
      const int site = inwards(passed, sample.size());
      const double z = heading * (sample.x()[site] - origin) / unit_;
      if (z < 0) break;
      const double root = std::sqrt(sample.weight(site) / sample.total_weight());
      double power = root;
      for (int p = 0; p <= 2 * degree; ++p, power *= z) {
        moments[p] += root * power;
        for (int i = 0; p <= degree && i < width_; ++i)
          sums[p * width_ + i] += power * columns[i][site];
      }
    }
    gap.moments = moments;
    const double width = std::abs(gap.far - gap.near) / unit_;
    for (int a = 0; a <= degree; ++a) {
      gap.factor[a] = a == 0 ? 1 : gap.factor[a - 1] * width * (degree - a + 1) / a;
      for (int i = 0; i < width_; ++i)
        products_[(static_cast<std::size_t>(index) * order_ + a) * width_ + i] =
            gap.factor[a] * sums[(degree - a) * width_ + i];
    }
    Product farthest = moments;
    shift_powers(farthest.data(), 2 * degree + 1, 1, width);
    gap.size = farthest[2 * degree];
    if (degree > 0) gap.slope = square(gap.factor[1]) * farthest[2 * degree - 2];
  }
}

double GapTable::place(int gap, double share) const {
  const Gap& open = gaps_[gap];
  return share == 1 ? open.far : open.near + share * (open.far - open.near);
}

// Stretches with shares of them, rising along x.
std::vector<std::pair<int, double>> GapTable::spots(int count) const {
  std::vector<std::pair<int, double>> found;
  const int parts = std::clamp(count / std::max(size(), 1), 1, kMostPlacesInGap);
  const auto end_of = [&](int gap, double side) {
    return place(gap, side * gaps_[gap].heading < 0);
  };
  for (int gap = 0; gap < size(); ++gap) {
    const bool is_first = gap == 0 || end_of(gap - 1, 1) < end_of(gap, -1);
    const bool is_last = gap + 1 == size() || end_of(gap, 1) < end_of(gap + 1, -1);
    const bool is_due = 1LL * gap * count % size() < count;
    for (int part = 0; part <= parts; ++part) {
      const double along = static_cast<double>(part) / parts;
      if (part == parts ? is_last : is_due || is_first)
        found.emplace_back(gap, gaps_[gap].heading < 0 ? along : 1 - along);
    }
  }
  return found;
}

GridColumns GapTable::on_grid(int count) const {
  const int degree = order_ - 1;
  const int old = width_ - 1;
  GridColumns grid;
  Vector headings;
  std::vector<Vector> projections;
  // The product with a column that starts further in, by powers of the distance between the two.
  std::vector<Polynomial> overlaps;
  for (const auto& [index, share] : spots(count)) {
    const Gap& gap = gaps_[index];
    grid.places.push_back(place(index, share));
    headings.push_back(gap.heading);
    Vector& projection = projections.emplace_back(width_, 0.0);
    Product moments = gap.moments;
    shift_powers(moments.data(), 2 * degree + 1, 1, share * std::abs(gap.far - gap.near) / unit_);
    Polynomial& overlap = overlaps.emplace_back();
    double power = 1;
    for (int a = 0, binomial = 1; a <= degree; binomial = binomial * (degree - a) / (a + 1), ++a) {
      add_multiple(projection.data(), products(index, a), power, width_);
      overlap[a] = binomial * moments[2 * degree - a];
      power *= share;
    }
    grid.pulls.push_back(projection[old] * std::sqrt(gain_));
    grid.rounding.push_back(kLeastNewShare * overlap[0]);
  }
  const int places = length(grid.places);
  grid.gram.resize(static_cast<std::size_t>(places) * places);
  for (int left = 0; left < places; ++left) {
    for (int right = left; right < places; ++right) {
      const Polynomial& outer = overlaps[headings[left] < 0 ? left : right];
      const double distance = (grid.places[right] - grid.places[left]) / unit_;
      double product = 0;
      for (int a = degree; a >= 0 && headings[left] == headings[right]; --a)
        product = product * distance + outer[a];
      grid.gram[left * places + right] =
          product - dot(projections[left].data(), projections[right].data(), old);
    }
  }
  return grid;
}

// The entry of M between two knots, by the powers of their shares.
template <int Order>
void GapTable::cross(int first, int second, Square& entry) const {
  constexpr int kDegree = Order - 1;
  for (int a = 0; a < Order; ++a) {
    for (int b = 0; b < Order; ++b)
      entry[a][b] = -dot(products(first, a), products(second, b), width_);
  }
  if (gaps_[first].heading != gaps_[second].heading) return;
  // The product lives on the sites of the knot that is further out.
  const bool is_turned = gaps_[first].heading < 0;
  const Gap& outer = gaps_[is_turned ? first : second];
  const Gap& inner = gaps_[is_turned ? second : first];
  for (int b = 0; b < Order; ++b) {
    double sums[Order];
    std::copy_n(&outer.moments[kDegree - b], Order, sums);
    shift_powers(sums, Order, 1, std::abs(outer.near - inner.near) / unit_);
    for (int a = 0; a < Order; ++a)
      (is_turned ? entry[b][a] : entry[a][b]) +=
          inner.factor[a] * outer.factor[b] * sums[kDegree - a];
  }
}

void GapTable::aim_at(double gain) {
  const double rescale = std::sqrt(gain_ / gain);
  gain_ = gain;
  for (std::size_t at = width_ - 1; at < products_.size(); at += width_) products_[at] *= rescale;
  for (int index = 0; index < size(); ++index) {
    Square entry;
    with_order(order_, [&](auto k) { cross<k()>(index, index, entry); });
    Gap& gap = gaps_[index];
    gap.own = {};
    for (int a = 0; a < order_; ++a) {
      for (int b = 0; b < order_; ++b) gap.own[a + b] += entry[a][b];
    }
    gap.least = gap.greatest = gap.own[0];
    for (int p = 1; p < 2 * order_ - 1; ++p)
      (gap.own[p] < 0 ? gap.least : gap.greatest) += gap.own[p];
  }
}

std::optional<Shortfall> GapTable::of_one(int gap) const {
  if (gaps_[gap].least > kClearOfRounding * kSumRounding * gaps_[gap].size) return {};
  Shortfall found{Patch(2 * order_ - 1, 1), kSumRounding * gaps_[gap].size};
  for (int p = 0; p < 2 * order_ - 1; ++p) found.patch.at(p, 0) = gaps_[gap].own[p];
  found.patch.to_bernstein();
  return found;
}

// The determinant of M. Within one gap it has a double zero where the knots meet.
std::optional<Shortfall> GapTable::of_two(int first, int second) const {
  const Gap& one = gaps_[first];
  const Gap& other = gaps_[second];
  return with_order(order_, [&](auto k) -> std::optional<Shortfall> {
    constexpr int kOrder = k();
    constexpr int kTerms = 2 * kOrder - 1;
    Square entry;
    cross<kOrder>(first, second, entry);
    double most = 0;
    for (int at = 0; at < kOrder * kOrder; ++at) most += std::abs(entry[at / kOrder][at % kOrder]);
    if (one.least > 0 && one.least * other.least >= most * most) return {};

    Shortfall found{Patch(kTerms, kTerms), kSumRounding * (one.size * std::abs(other.greatest) +
                                                           other.size * std::abs(one.greatest))};
    for (int i = 0; i < kTerms; ++i) {
      for (int j = 0; j < kTerms; ++j) found.patch.at(i, j) = one.own[i] * other.own[j];
    }
    for (int at = 0; at < kOrder * kOrder; ++at) {
      const int a = at / kOrder;
      const int b = at % kOrder;
      for (int i = 0; i < kOrder; ++i) {
        for (int j = 0; j < kOrder; ++j) found.patch.at(a + i, b + j) -= entry[a][b] * entry[i][j];
      }
    }
    if constexpr (kOrder > 1) {
      for (int times = 0; first == second && times < 2; ++times) found.patch.divide_by_difference();
      if (first == second && one.size > 0) found.rounding *= one.slope / one.size;
    }
    found.patch.to_bernstein();
    return found;
  });
}

}  // namespace knotwise
