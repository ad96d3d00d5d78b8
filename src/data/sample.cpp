#include "data/sample.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "base/threads.h"

namespace knotwise {
namespace {

// Merging two nodes takes about as long as summing this many rows.
constexpr int kRowsPerMerge = 16;

constexpr std::size_t node_size(int order) { return 2 + moment_count(order); }

bool is_ready(const Observations& rows) {
  const double* end = rows.x + rows.size;
  return rows.order == nullptr && std::adjacent_find(rows.x, end, std::greater_equal<>()) == end &&
         (rows.w == nullptr || std::find(rows.w, rows.w + rows.size, 0.0) == rows.w + rows.size);
}

// Any level near the mean of y will do, so a thousand sites are enough to find one. The sum is
// taken about the heaviest, so that a huge y of little weight leaves no rounding in it.
double rough_mean(const Sample& sample) {
  const int stride = sample.size() / 1000 + 1;
  int heaviest = 0;
  for (int site = 0; site < sample.size(); site += stride) {
    if (sample.weight(site) > sample.weight(heaviest)) heaviest = site;
  }
  const double* y = sample.y();
  double offset = 0;
  double mass = 0;
  for (int site = 0; site < sample.size(); site += stride) {
    offset += sample.weight(site) * (y[site] - y[heaviest]);
    mass += sample.weight(site);
  }
  return y[heaviest] + offset / mass;
}

}  // namespace

Sample::Sample(const Observations& rows, int degree, int threads)
    : order_(degree + 1),
      threads_(threads),
      size_(rows.size),
      rows_(rows.size),
      x_(rows.x),
      y_(rows.y),
      w_(rows.w) {
  if (!is_ready(rows)) gather(rows);
  if (size_ < 2) throw std::invalid_argument("a fit needs two distinct x with positive weight");
  sum_moments();
}

Sample::Sample(const Sample& original, const SiteView& view)
    : order_(original.order_),
      threads_(original.threads_),
      size_(view.size),
      rows_(view.size),
      x_(view.x != nullptr ? view.x : original.x_ + view.first),
      y_(original.y_ + view.first),
      w_(original.w_ != nullptr ? original.w_ + view.first : nullptr) {
  if (view.factors != nullptr) {
    own_.w = make_buffer<double>(size_);
    for (int site = 0; site < size_; ++site) own_.w[site] = weight(site) * view.factors[site];
    w_ = own_.w.get();
  }
  for (Tie tie : original.ties()) {
    tie.site -= view.first;
    tie.rows /= view.copies;
    if (tie.rows < 2 || tie.site < 0 || tie.site >= size_) continue;
    if (view.factors != nullptr && !view.keeps_scatter) tie.scatter *= view.factors[tie.site];
    own_.ties.push_back(tie);
    rows_ += tie.rows - 1;
    scatter_ += tie.scatter;
  }
  sum_moments();
}

void Sample::sum_moments() {
  centre_ = rough_mean(*this);
  leaf_bits_ = size_ > (1 << 16) ? 7 : 5;
  with_order(order_, [&](auto k) { build_tree<k()>(); });
  double all[moment_count(kMaxOrder)];
  moments(0, size_, Frame(x_[0], x_[size_ - 1]), all);
  total_weight_ = all[0];
  total_squares_ = all[square_sum_at(order_)];
}

int Sample::rows_at(int site) const {
  const auto tie = std::partition_point(ties().begin(), ties().end(),
                                        [&](const Tie& other) { return other.site < site; });
  return tie != ties().end() && tie->site == site ? tie->rows : 1;
}

double Sample::spread() const {
  if (total_squares_ > 0) return std::sqrt(total_squares_ / total_weight_);
  return centre_ != 0 ? std::abs(centre_) : 1;
}

void Sample::gather(const Observations& rows) {
  own_ = gather_sites(rows, threads_);
  size_ = own_.size;
  rows_ = own_.rows;
  scatter_ = own_.scatter;
  x_ = own_.x.get();
  y_ = own_.y.get();
  w_ = own_.w.get();
}

template <int Order>
void Sample::build_tree() {
  for (int level = 0, count = size_ >> leaf_bits_; count > 0; ++level, count /= 2) {
    levels_.emplace_back(count * node_size(Order), 0.0);
    const int width = 1 << (leaf_bits_ + level);
    const int threads = threads_worth_using(level == 0 ? size_ : count * kRowsPerMerge, threads_);
    for_each_task(count, threads, [&](int index) {
      double* node = &levels_[level][index * node_size(Order)];
      const int first = index * width;
      node[0] = x_[first];
      node[1] = x_[first + width - 1];
      const Frame frame(node[0], node[1]);
      if (level == 0) {
        add_sites<Order>(first, first + width, frame, node + 2);
      } else {
        add_node<Order>(level - 1, 2 * index, frame, node + 2);
        add_node<Order>(level - 1, 2 * index + 1, frame, node + 2);
      }
    });
  }
}

template <int Order>
void Sample::add_node(int level, int index, const Frame& frame, double* result) const {
  const double* node = &levels_[level][index * node_size(Order)];
  add_moments<Order>(node + 2, node[0], node[1], frame, result);
}

template <int Order>
void Sample::add_sites(int first, int last, const Frame& frame, double* result) const {
  if (first == last) return;
  add_points<Order>(x_ + first, y_ + first, w_ == nullptr ? nullptr : w_ + first, last - first,
                    frame, centre_, result);
}

template <int Order>
void Sample::add_range(int first, int last, const Frame& frame, double* result) const {
  int low = (first + (1 << leaf_bits_) - 1) >> leaf_bits_;
  int high = last >> leaf_bits_;
  if (low >= high) {
    add_sites<Order>(first, last, frame, result);
    return;
  }
  add_sites<Order>(first, low << leaf_bits_, frame, result);
  add_sites<Order>(high << leaf_bits_, last, frame, result);
  for (int level = 0; low < high; ++level, low /= 2, high /= 2) {
    if (low % 2 == 1) add_node<Order>(level, low++, frame, result);
    if (high % 2 == 1) add_node<Order>(level, --high, frame, result);
  }
}

void Sample::moments(int first, int last, const Frame& frame, double* result) const {
  with_order(order_, [&](auto k) {
    std::fill_n(result, moment_count(k()), 0.0);
    add_range<k()>(first, last, frame, result);
  });
}

}  // namespace knotwise
