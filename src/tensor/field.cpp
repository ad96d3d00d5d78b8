#include "tensor/field.h"

#include <algorithm>
#include <numeric>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// What rounding leaves in each z, as a share of their level, and in an objective that comes from
// moments, as a share of the total sum of squares.
constexpr double kLevelRounding = 4 * kEpsilon;
constexpr double kSquaresRounding = 1e-14;
// An ill-conditioned fit magnifies rounding, by up to this factor.
constexpr double kClearOfRounding = 100;

// Objectives are differences from a total, which must be right to the last digit. This keeps what
// each addition rounds away (Ogita, Rump and Oishi 2005, Algorithm 4.4).
template <class Term>
double compensated_sum(std::size_t size, Term term) {
  double sum = 0;
  double lost = 0;
  for (std::size_t i = 0; i < size; ++i) {
    const double value = term(i);
    const double next = sum + value;
    const double added = next - sum;
    lost += (sum - (next - added)) + (value - added);
    sum = next;
  }
  return sum + lost;
}

}  // namespace

void Held::locate(const Sites& sites) {
  span.resize(sites.size);
  place.resize(sites.size);
  for (int s = 0; s < basis.n_spans(); ++s) {
    for (int site = basis.spans.first_site[s]; site < basis.spans.first_site[s + 1]; ++site) {
      span[site] = s;
      place[site] = basis.frame(s)(sites.x[site]);
    }
  }
}

CellShape Field::cell_shape() const {
  return {std::max({margin(0).degree(), margin(1).degree(), 3}) / 2 * 2 + 2};
}

double Field::resolution() const {
  return total_weight_ * square(kLevelRounding * centre_) + kSquaresRounding * total_squares_ +
         std::numeric_limits<double>::min();
}

double Field::negligible() const { return kClearOfRounding * resolution(); }

void Field::summarize(const double* z, const double* w, std::size_t size) {
  const auto weight = [&](std::size_t i) { return w == nullptr ? 1 : w[i]; };
  observations_ = static_cast<double>(size);
  total_weight_ = w == nullptr ? observations_ : compensated_sum(size, weight);
  const double excess =
      compensated_sum(size, [&](std::size_t i) { return weight(i) * (z[i] - z[0]); });
  centre_ = z[0] + excess / total_weight_;
  total_squares_ =
      compensated_sum(size, [&](std::size_t i) { return weight(i) * square(z[i] - centre_); });
  density_ = crossing_weight();
}

Grid::Grid(const Margin& x, const Margin& y, const double* z) : Field(x, y), z_(z) {
  summarize(z, nullptr, static_cast<std::size_t>(x.size()) * y.size());
}

void Grid::add_strip(const Strip& strip, const Held& other, double* cells) const {
  const CellShape shape = cell_shape();
  const int order = margin(strip.axis).degree() + 1;
  const Solution& across = other.basis.spans;
  const std::size_t step = strip.axis == 0 ? margin(0).size() : 1;
  double sums[2 * kMaxOrder] = {};
  for (int site = strip.first; site < strip.last; ++site) {
    const double u = strip.frame(margin(strip.axis).sites().x[site]);
    const double* line =
        z_ + static_cast<std::size_t>(site) * (strip.axis == 0 ? 1 : margin(0).size());
    double powers[2 * kMaxOrder] = {1};
    for (int p = 1; p < 2 * order; ++p) powers[p] = powers[p - 1] * u;
    for (int p = 0; p < 2 * order; ++p) sums[p] += powers[p];
    for (int span = 0; span < across.n_spans(); ++span) {
      Polynomial response{};
      for (int at = across.first_site[span]; at < across.first_site[span + 1]; ++at) {
        double term = line[at * step] - centre();
        for (int q = 0; q < across.order; ++q, term *= other.place[at]) response[q] += term;
      }
      double* cell = cells + span * shape.size();
      for (int p = 0; p < order; ++p) {
        for (int q = 0; q < across.order; ++q)
          cell[shape.response_at(p, q)] += powers[p] * response[q];
      }
    }
  }
  for (int span = 0; span < across.n_spans(); ++span, cells += shape.size()) {
    for (int p = 0; p < 2 * order - 1; ++p) {
      for (int q = 0; q < 2 * across.order - 1; ++q) {
        cells[shape.weight_at(p, q)] += sums[p] * across.moments(span)[q];
      }
    }
  }
}

// Both directions read the grid in the order of its storage, a few lines at a time.
template <int Order>
void Grid::project_span(int axis, const Held& other, int span, Vector& products) const {
  const int first = other.basis.spans.first_site[span];
  const int count = other.basis.spans.first_site[span + 1] - first;
  Vector values(static_cast<std::size_t>(count) * Order);
  for (int at = 0; at < count; ++at) {
    for (int i = 0; i < Order; ++i) {
      values[at * Order + i] =
          horner<Order>(other.basis.spans.basis(span) + i * Order, other.place[first + at]);
    }
  }
  const std::size_t rows = margin(0).size();
  const std::size_t step = axis == 0 ? rows : 1;
  const int batch = axis == 0 ? 8 : count;
  const double level = centre();
  for (int from = 0; from < count; from += batch) {
    const int to = std::min(from + batch, count);
    for (std::size_t site = 0; site < static_cast<std::size_t>(margin(axis).size()); ++site) {
      const double* line = z_ + (axis == 0 ? site : site * rows) + first * step;
      double sums[Order] = {};
      for (int at = from; at < to; ++at) {
        const double value = line[at * step] - level;
        KNOTWISE_UNROLL
        for (int i = 0; i < Order; ++i) sums[i] += value * values[at * Order + i];
      }
      double* target = &products[site * other.basis.size() + span];
      KNOTWISE_UNROLL
      for (int i = 0; i < Order; ++i) target[i] += sums[i];
    }
  }
}

Vector Grid::project(int axis, const Held& other) const {
  Vector products(static_cast<std::size_t>(margin(axis).size()) * other.basis.size(), 0.0);
  for (int span = 0; span < other.basis.n_spans(); ++span) {
    allow_interrupt();
    with_order(other.basis.order(),
               [&](auto k) { project_span<k()>(axis, other, span, products); });
  }
  return products;
}

Scatter::Scatter(const Margin& x, const Margin& y, const ScatteredRows& rows) : Field(x, y) {
  summarize(rows.z, rows.w, rows.size);
  range_.emplace(rows.z, rows.size);
  for (int axis = 0; axis < 2; ++axis) {
    allow_interrupt();
    Indices& begin = begin_[axis];
    begin.assign(margin(axis).size() + 1, 0);
    for (int row = 0; row < rows.size; ++row) ++begin.at(rows.site[axis][row]);
    std::partial_sum(begin.begin(), begin.end(), begin.begin());
    Indices next = begin;
    points_[axis].resize(rows.size);
    for (int row = 0; row < rows.size; ++row) {
      points_[axis][next.at(rows.site[axis][row] - 1)++] = {rows.z[row] - centre(),
                                                            rows.w == nullptr ? 1 : rows.w[row],
                                                            rows.site[1 - axis][row] - 1};
    }
  }
}

void Scatter::for_each_place(const std::function<void(double, double)>& visit) const {
  const double* x = margin(0).sites().x;
  const double* y = margin(1).sites().x;
  for (int site = 0; site < margin(0).size(); ++site) {
    for (int at = begin_[0][site]; at < begin_[0][site + 1]; ++at)
      visit(x[site], y[points_[0][at].other_site]);
  }
}

void Scatter::add_strip(const Strip& strip, const Held& other, double* cells) const {
  with_width(cell_shape(), [&](auto width) { add_points<width()>(strip, other, cells); });
}

template <int Width>
void Scatter::add_points(const Strip& strip, const Held& other, double* cells) const {
  constexpr CellShape kShape{Width};
  const auto add = [](double* target, Pair term) { store_pair(term + load_pair(target), target); };
  const double* sites = margin(strip.axis).sites().x;
  const Indices& begin = begin_[strip.axis];
  for (int site = strip.first; site < strip.last; ++site) {
    const double u = strip.frame(sites[site]);
    for (int at = begin[site]; at < begin[site + 1]; ++at) {
      const Point point = points_[strip.axis][at];
      const double v = other.place[point.other_site];
      double* cell = cells + other.span[point.other_site] * kShape.size();
      Pair powers[Width] = {{1, v}};
      KNOTWISE_UNROLL
      for (int q = 1; q < Width; ++q) powers[q] = powers[q - 1] * (v * v);
      double term = point.w;
      for (int p = 0; p < 2 * Width - 1; ++p, term *= u) {
        KNOTWISE_UNROLL
        for (int q = 0; q < Width; ++q) add(cell + kShape.weight_at(p, 2 * q), term * powers[q]);
        if (p >= Width) continue;
        KNOTWISE_UNROLL
        for (int q = 0; q < Width / 2; ++q)
          add(cell + kShape.response_at(p, 2 * q), term * point.z * powers[q]);
      }
    }
  }
}

}  // namespace knotwise
