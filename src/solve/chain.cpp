#include "solve/chain.h"

#include <algorithm>

namespace knotwise {
namespace {

// Adds a span's block to what lies beyond it, and eliminates the coefficient that no further span
// shares: the first when going right, the last when going left.
template <int Order, bool Rightwards>
void pass_through(const double* beyond, const double* block, double* result) {
  constexpr int kRhs = Order * Order;
  constexpr int kIncoming = Rightwards ? 0 : 1;
  constexpr int kOutgoing = 1 - kIncoming;
  constexpr int kGone = Rightwards ? 0 : Order - 1;
  double sum[block_size(Order)];
  std::copy_n(block, block_size(Order), sum);
  for (int i = 0; i + 1 < Order; ++i) {
    for (int j = 0; j + 1 < Order; ++j) {
      sum[(i + kIncoming) * Order + j + kIncoming] += beyond[i * Order + j];
    }
    sum[kRhs + i + kIncoming] += beyond[kRhs + i];
  }
  const double* gone = sum + kGone * Order;
  const double inverse = gone[kGone] > 0 ? 1 / gone[kGone] : 0;
  for (int i = 0; i + 1 < Order; ++i) {
    const double multiplier = gone[i + kOutgoing] * inverse;
    for (int j = 0; j + 1 < Order; ++j) {
      result[i * Order + j] =
          sum[(i + kOutgoing) * Order + j + kOutgoing] - multiplier * gone[j + kOutgoing];
    }
    result[kRhs + i] = sum[kRhs + i + kOutgoing] - multiplier * sum[kRhs + kGone];
  }
  result[kRhs + Order] =
      sum[kRhs + Order] + beyond[kRhs + Order] - square(sum[kRhs + kGone]) * inverse;
}

}  // namespace

void Chain::reset(const Solution& whole) {
  order_ = whole.order;
  spans_ = left_known_ = right_known_ = 0;
  blocks_.clear();
  left_.assign(block_size(order_), 0.0);
  right_.assign(block_size(order_), 0.0);
  replace(0, 0, whole);
}

void Chain::replace(int first, int count, const Solution& part) {
  const int change = part.n_spans() - count;
  const auto size = static_cast<std::ptrdiff_t>(block_size(order_));
  for (Vector* blocks : {&blocks_, &right_}) {
    const auto start = blocks->begin() + first * size;
    if (change > 0) blocks->insert(start, change * size, 0.0);
    if (change < 0) blocks->erase(start, start - change * size);
  }
  spans_ += change;
  left_.resize(right_.size());
  for (int span = 0; span < part.n_spans(); ++span) {
    std::copy_n(part.block(span), size, at(blocks_, first + span));
  }
  left_known_ = std::min(left_known_, first);
  right_known_ = std::max(right_known_, first + count) + change;
}

Surroundings Chain::surroundings(int first, int last) {
  with_order(order_, [&](auto k) {
    for (int& span = left_known_; span < first; ++span) {
      pass_through<k(), true>(at(left_, span), at(blocks_, span), at(left_, span + 1));
    }
    for (int& span = right_known_; span > last; --span) {
      pass_through<k(), false>(at(right_, span), at(blocks_, span - 1), at(right_, span - 1));
    }
  });
  return {first > 0 ? at(left_, first) : nullptr, last < spans_ ? at(right_, last) : nullptr};
}

}  // namespace knotwise
