#include "spline/pieces.h"

#include <algorithm>
#include <cmath>

#include "base/threads.h"

namespace knotwise {

Pieces::Pieces(const Spline& spline) : order_(spline.degree + 1) {
  const int spans = count_spans(spline.tau, spline.degree);
  breaks_.reserve(spans + 1);
  coef_.resize(static_cast<std::size_t>(spans) * order_);
  with_order(order_, [&](auto k) {
    constexpr int kOrder = k();
    double* piece = coef_.data();
    for (int span = 0; span < spans; ++span) {
      const double* t = &spline.tau[span + kOrder - 1];
      if (!(t[1] > t[0])) continue;
      double basis[kOrder * kOrder];
      span_basis<kOrder>(t, 0, t[1] - t[0], basis);
      // B-splines sum to one, so a common level can be kept out of the higher powers.
      const double* coef = &spline.coef[span];
      piece[0] = coef[0];
      for (int i = 1; i < kOrder; ++i) {
        KNOTWISE_UNROLL
        for (int power = 0; power < kOrder; ++power) {
          piece[power] += (coef[i] - coef[0]) * basis[i * kOrder + power];
        }
      }
      breaks_.push_back(t[0]);
      piece += kOrder;
    }
  });
  coef_.resize(breaks_.size() * order_);
  breaks_.push_back(spline.tau.back());
}

Pieces Pieces::derivative(int times) const {
  Pieces result = *this;
  result.order_ = std::max(order_ - times, 1);
  result.coef_.clear();
  for (int piece = 0; piece < size(); ++piece) {
    const Polynomial derived = differentiate(coef(piece), order_, times);
    const double scale = times < order_ ? std::pow(width(piece), -times) : 0;
    for (int power = 0; power < result.order_; ++power) {
      result.coef_.push_back(derived[power] * scale);
    }
  }
  return result;
}

int Pieces::locate(double x) const {
  const int below = count_below(breaks_.data() + 1, size() - 1, x);
  return below + (below + 1 < size() && breaks_[below + 1] == x ? 1 : 0);
}

double Pieces::beyond(double x, int deriv, Extrapolation rule) const {
  const bool right = x > breaks_.back();
  const int piece = right ? size() - 1 : 0;
  const double distance = (x - (right ? to(piece) : from(piece))) / width(piece);
  const double value = extrapolate(rule, order_, deriv, distance, [&](int times) {
    return horner(differentiate(coef(piece), order_, times).data(), order_, right ? 1 : 0);
  });
  return value == 0 ? 0 : value * std::pow(width(piece), -deriv);
}

// The points are located in step, so that no comparison waits for the one before.
template <int Order, class Outside>
void Pieces::evaluate_scattered(const double* x, double* values, Outside outside) const {
  int found[kLanes] = {};
  for (int left = size(); left > 1; left -= left / 2) {
    const int half = left / 2;
    KNOTWISE_UNROLL
    for (int i = 0; i < kLanes; ++i) found[i] += half * (breaks_[found[i] + half] <= x[i] ? 1 : 0);
  }
  for (int i = 0; i < kLanes; ++i) {
    if (x[i] >= breaks_.front() && x[i] <= breaks_.back()) {
      values[i] = horner<Order>(coef(found[i]), (x[i] - from(found[i])) * (1 / width(found[i])));
    } else {
      values[i] = std::isnan(x[i]) ? x[i] : outside(x[i]);
    }
  }
}

template <int Order, class Outside>
void Pieces::evaluate_run(const double* x, std::ptrdiff_t n, double* values,
                          Outside outside) const {
  int piece = 0;
  std::ptrdiff_t i = 0;
  while (i < n) {
    if (!(x[i] >= breaks_.front() && x[i] <= breaks_.back())) {
      values[i] = std::isnan(x[i]) ? x[i] : outside(x[i]);
      ++i;
      continue;
    }
    const bool in_next = piece + 1 < size() && (static_cast<int>(x[i] >= to(piece)) &
                                                static_cast<int>(x[i] < to(piece + 1))) != 0;
    if (!in_next && i + kLanes <= n && !std::is_sorted(x + i, x + i + kLanes)) {
      evaluate_scattered<Order>(x + i, values + i, outside);
      i += kLanes;
      continue;
    }
    piece = in_next ? piece + 1 : locate(x[i]);
    const double left = from(piece);
    const double right = to(piece);
    const double slope = 1 / (right - left);
    double local[Order];
    std::copy_n(coef(piece), Order, local);
    do {
      values[i] = horner<Order>(local, (x[i] - left) * slope);
      ++i;
    } while (i < n && ((x[i] >= left) & (x[i] < right)));
  }
}

void Pieces::evaluate(const double* x, std::ptrdiff_t n, int deriv, Extrapolation rule,
                      double* values, int threads) const {
  const auto outside = [&](double at) { return beyond(at, deriv, rule); };
  const auto run = [&](const Pieces& pieces) {
    constexpr std::ptrdiff_t kChunk = 1 << 16;
    with_order(pieces.order_, [&](auto k) {
      constexpr int kOrder = k();
      for_each_task(static_cast<int>((n + kChunk - 1) / kChunk), threads, [&](int task) {
        const std::ptrdiff_t first = task * kChunk;
        pieces.evaluate_run<kOrder>(x + first, std::min(kChunk, n - first), values + first,
                                    outside);
      });
    });
  };
  if (deriv == 0) {
    run(*this);
  } else {
    run(derivative(deriv));
  }
}

Vector Pieces::antiderivative(const Vector& x) const {
  const auto within = [&](int piece, double u) {
    double sum = 0;
    for (int power = order_ - 1; power >= 0; --power) {
      sum = (sum + coef(piece)[power] / (power + 1)) * u;
    }
    return sum * width(piece);
  };
  Vector before(size(), 0.0);
  for (int piece = 1; piece < size(); ++piece) {
    before[piece] = before[piece - 1] + within(piece - 1, 1);
  }
  Vector result;
  result.reserve(x.size());
  for (const double at : x) {
    const int piece = locate(at);
    result.push_back(before[piece] + within(piece, (at - from(piece)) / width(piece)));
  }
  return result;
}

}  // namespace knotwise
