#include "model/term_basis.h"

#include <algorithm>
#include <cstring>
#include <numeric>
#include <utility>

namespace knotwise {
namespace {

// With this many stretches to a span, few points need a search for theirs.
constexpr int kStretchesPerSpan = 64;
constexpr int kMostTotalStretches = 1 << 13;

void multiply_rows(const Variable& at, int first, int count, Block& block) {
  for (std::size_t i = 0; at.by != nullptr && i < static_cast<std::size_t>(count) * block.width;
       ++i) {
    const double by = at.by[first + i / block.width];
    block.value[i] = by == 0 ? 0 : by * block.value[i];
  }
}

}  // namespace

TermBasis::TermBasis(const Smooth& smooth, bool with_knots, const Query& query)
    : axes_(smooth.axes) {
  if (axes_[0].wraps) {
    if (!with_knots) axes_[0].placed.clear();
    unroll(smooth, query);
    return;
  }
  for (int side = 0; side < length(axes_); ++side) {
    Axis& axis = axes_[side];
    if (!with_knots) axis.placed.clear();
    probers_.emplace_back(axis.tau, axis.degree, query.deriv[side], query.rule);
    width_ *= axis.degree + 1;
  }
  for (int side = 0; side < length(axes_); ++side) {
    const Axis& axis = axes_[side];
    if (axis.placed.empty()) continue;
    width_ += std::min(2 * axis.degree, length(axis.placed));
    const int step = side == 0 ? 1 : axes_[0].size();
    for (int line = 0; line < smooth.size() / axis.size(); ++line) {
      const double* start = &smooth.coef[side == 0 ? line * axis.size() : line];
      Vector coef(axis.size());
      for (int i = 0; i < axis.size(); ++i) coef[i] = start[i * step];
      lines_[side].emplace_back().build(axis.tau, axis.degree, coef, axis.placed,
                                        KnotColumn::kExact);
    }
  }
  coef_variables_.resize(smooth.size());
  std::iota(coef_variables_.begin(), coef_variables_.end(), 0);
  if (axes_.size() > 1) {
    number_surface(smooth);
  } else if (lines_[0].empty()) {
    tabulate_spans();
  } else {
    coef_variables_ = lines_[0][0].coef_variables();
    knot_variables_ = lines_[0][0].knot_variables();
    variable_of_column_[0].resize(size());
    std::iota(variable_of_column_[0].begin(), variable_of_column_[0].end(), 0);
  }
}

void TermBasis::unroll(const Smooth& smooth, const Query& query) {
  const Axis& axis = axes_[0];
  const Cycle cycle(axis.tau, axis.degree);
  const Indices images = cycle.images(axis.placed);
  Smooth open;
  open.axes = {{axis.degree, cycle.unrolled(), 0, images}};
  open.coef = smooth.coef;
  open.coef.resize(cycle.size());
  cycle.fold().spread(open.coef);
  unrolled_ = std::make_shared<TermBasis>(open, true, query);
  fold_ = images.empty() ? cycle.fold() : unrolled_->lines_[0][0].fold(cycle, images, axis.degree);
  const auto own = unrolled_->coef_variables_.begin() + cycle.margin();
  coef_variables_.assign(own, own + cycle.size());
  knot_variables_ = cycle.own_of(images, unrolled_->knot_variables_);
  for (Indices* variables : {&coef_variables_, &knot_variables_}) {
    for (int& variable : *variables) variable = fold_(variable);
  }
}

// On a short cycle a variable meets its own image, and the first entry takes both values.
void TermBasis::fill_cycle(const Variable& at, int first, int count, int offset, bool is_inside,
                           Block& block) const {
  Vector x(at.x + first, at.x + first + count);
  for (double& place : x) place = wrapped(place, axes_[0].tau.front(), axes_[0].tau.back());
  const Variable within{x.data(), nullptr, count};
  if (is_inside) {
    unrolled_->fill_inside(&within, 0, count, 0, block);
  } else {
    unrolled_->fill(&within, 0, count, 0, block);
  }
  const Indices open = std::move(block.index);
  block.index.resize(block.value.size());
  for (std::size_t point = 0; point < x.size(); ++point) {
    int* index = &block.index[point * block.width];
    double* value = &block.value[point * block.width];
    for (int i = 0; i < block.width; ++i) {
      index[i] = offset + fold_(block.is_run ? open[point] + i : open[point * block.width + i]);
      const auto same = std::find(index, index + i, index[i]) - index;
      if (same < i) value[same] += std::exchange(value[i], 0.0);
    }
  }
  block.is_run = false;
  multiply_rows(at, first, count, block);
}

void TermBasis::number_surface(const Smooth& smooth) {
  const bool turned = is_turned(smooth);
  for (int at = 0; turned && at < smooth.size(); ++at) {
    coef_variables_[at] = at % axes_[0].size() * axes_[1].size() + at / axes_[0].size();
  }
  for (int side = 0; side < 2; ++side) {
    if (lines_[side].empty()) continue;
    const bool is_faster = turned == (side == 1);
    int variable = smooth.size() + (is_faster ? 0 : length(axes_[1 - side].placed));
    variable_of_column_[side].resize(lines_[side][0].size());
    for (const int column : lines_[side][0].knot_variables()) {
      knot_variables_.push_back(variable);
      variable_of_column_[side][column] = variable++;
    }
  }
}

Vector TermBasis::variables_of(const Vector& coef) const {
  Vector variables(size(), 0.0);
  for (int at = 0; at < length(coef); ++at) variables[coef_variables_[at]] = coef[at];
  return variables;
}

void TermBasis::tabulate_spans() {
  const Axis& axis = axes_[0];
  const int spans = count_spans(axis.tau, axis.degree);
  const std::size_t stride = 2 + width_ * width_;
  spans_.resize(spans * stride);
  for (int span = 0; span < spans; ++span) {
    const double* t = &axis.tau[span + axis.degree];
    if (t[0] == t[1]) continue;
    spans_[span * stride] = t[0];
    spans_[span * stride + 1] = Frame(t[0], t[1]).slope();
    double basis[kMaxOrder * kMaxOrder];
    centred_basis(width_, t, basis);
    for (int at = 0; at < width_ * width_; ++at)
      spans_[span * stride + 2 + at] = basis[at % width_ * width_ + at / width_];
  }
  const int stretches = std::min(kStretchesPerSpan * (spans - 1) + 1, kMostTotalStretches);
  stretches_per_unit_ = stretches / (axis.tau.back() - axis.tau.front());
  // Knots go to their stretches by the same rounding as points.
  first_span_.assign(stretches + 2, 0);
  for (int span = 1; span < spans; ++span) {
    const double place = (axis.tau[span + axis.degree] - axis.tau.front()) * stretches_per_unit_;
    ++first_span_[static_cast<int>(place) + 1];
  }
  std::partial_sum(first_span_.begin(), first_span_.end(), first_span_.begin());
}

// Finding all spans first lets the processor overlap the look-ups.
void TermBasis::find_spans(const double* x, int count, int* span) const {
  const double lower = axes_[0].tau.front();
  const double* knots = &axes_[0].tau[axes_[0].degree + 1];
  const int* first_span = first_span_.data();
  const double per_unit = stretches_per_unit_;
  const double last = length(first_span_) - 2.0;
  for (int point = 0; point < count; ++point) {
    // A row of weight zero may lie anywhere.
    const double place = (x[point] - lower) * per_unit;
    const int* range = first_span + static_cast<int>(std::min(std::max(place, 0.0), last));
    span[point] = range[0] == range[1]
                      ? range[0]
                      : static_cast<int>(
                            std::upper_bound(knots + range[0], knots + range[1], x[point]) - knots);
  }
}

// Horner's rule, on two B-splines at a time.
template <int Order>
void TermBasis::fill_curve(const double* x, int count, int offset, Block& block) const {
  int* index = block.index.data();
  double* value = block.value.data();
  const double* spans = spans_.data();
  find_spans(x, count, index);
  for (int point = 0; point < count; ++point, value += Order) {
    const double* table = spans + index[point] * (2 + Order * Order);
    const double u = std::min(std::max((x[point] - table[0]) * table[1] - 1, -2.0), 2.0);
    index[point] += offset;
    const auto sum = [&](int first, auto load) {
      auto total = load(table + 2 + (Order - 1) * Order + first);
      KNOTWISE_UNROLL
      for (int power = Order - 2; power >= 0; --power)
        total = total * u + load(table + 2 + power * Order + first);
      std::memcpy(value + first, &total, sizeof total);
    };
    KNOTWISE_UNROLL
    for (int i = 0; i + 1 < Order; i += 2) sum(i, [](const double* at) { return load_pair(at); });
    if (Order % 2 == 1) sum(Order - 1, [](const double* at) { return *at; });
  }
}

void TermBasis::fill_inside(const Variable* at, int first, int count, int offset,
                            Block& block) const {
  if (unrolled_) return fill_cycle(*at, first, count, offset, true, block);
  if (spans_.empty()) return fill(at, first, count, offset, block);
  block.width = width_;
  block.is_run = true;
  block.index.resize(count);
  block.value.resize(block.index.size() * width_);
  with_order(width_, [&](auto k) { fill_curve<k()>(at->x + first, count, offset, block); });
  multiply_rows(*at, first, count, block);
}

// A curve is a surface whose second axis has one B-spline, of value 1.
void TermBasis::fill_point(const std::array<Probe, 2>& probes, int* index, double* value) const {
  const int orders[] = {axes_[0].degree + 1, axes_.size() > 1 ? axes_[1].degree + 1 : 1};
  for (int j = 0; j < orders[1]; ++j) {
    for (int i = 0; i < orders[0]; ++i) {
      *index++ = coef_variables_[(probes[1].span + j) * axes_[0].size() + probes[0].span + i];
      *value++ = probes[0].splines[i] * probes[1].splines[j];
    }
  }
  for (int side = 0; side < 2; ++side) {
    if (lines_[side].empty()) continue;
    const Probe& along = probes[side];
    const Probe& across = probes[1 - side];
    const Columns* lines = &lines_[side][across.span];
    for (int i = 0; i < lines->count(along.span); ++i, ++value) {
      *index++ = variable_of_column_[side][lines->variable(along.span, i)];
      for (int line = 0; line < orders[1 - side]; ++line) {
        *value += across.splines[line] *
                  dot(lines[line].polynomial(along.span, i), along.powers.data(), orders[side]);
      }
    }
  }
}

void TermBasis::fill(const Variable* at, int first, int count, int offset, Block& block) const {
  if (unrolled_) return fill_cycle(*at, first, count, offset, false, block);
  block.width = width_;
  block.is_run = false;
  block.index.assign(static_cast<std::size_t>(count) * width_, -1);
  block.value.assign(block.index.size(), 0.0);
  std::array<Probe, 2> probes{};
  probes[1].splines[0] = 1;
  for (int point = 0; point < count; ++point) {
    for (int side = 0; side < length(axes_); ++side)
      probes[side] = probers_[side].at(at[side].x[first + point]);
    int* index = &block.index[static_cast<std::size_t>(point) * width_];
    fill_point(probes, index, &block.value[static_cast<std::size_t>(point) * width_]);
    // A spare entry repeats the first index, which keeps it within every envelope.
    for (int i = width_ - 1; i >= 0; --i) index[i] = offset + (index[i] < 0 ? index[0] : index[i]);
  }
  multiply_rows(*at, first, count, block);
}

}  // namespace knotwise
