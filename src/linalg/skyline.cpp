#include "linalg/skyline.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "base/pair.h"
#include "linalg/border.h"

namespace knotwise {
namespace {

// From this many rows on, a border repays the copying that work in blocks takes.
constexpr int kWideBorder = 32;
// A row this long takes so many operations that a check for an interrupt is free beside them.
constexpr int kWideBand = 128;
// The band of a cubic spline, on which the searches spend most of their time.
constexpr int kCubicBand = 3;

}  // namespace

void Skyline::reset(const Indices& first) {
  first_ = first;
  band_ = 0;
  allocate();
}

void Skyline::reset_band(int size, int below_diagonal) {
  if (below_diagonal > 0 && below_diagonal == band_ && size == this->size()) {
    std::fill(values_.begin(), values_.end(), 0.0);
    return;
  }
  first_.resize(size);
  for (int i = 0; i < size; ++i) first_[i] = std::max(i - below_diagonal, 0);
  band_ = size > below_diagonal ? below_diagonal : 0;
  allocate();
}

Skyline Skyline::zeroed() const {
  Skyline zero;
  zero.reset(first_);
  return zero;
}

void Skyline::allocate() {
  offset_.resize(first_.size());
  std::ptrdiff_t total = 0;
  for (int i = 0; i < size(); ++i) {
    offset_[i] = total - first_[i];
    total += i - first_[i] + 1;
  }
  values_.assign(total, 0.0);
}

int Skyline::border() const {
  int start = size();
  while (start > 0 && first_[start - 1] == 0) --start;
  return start;
}

void Skyline::add_outer(const int* index, const double* value, int count, double weight) {
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b <= a; ++b) at(index[a], index[b]) += weight * value[a] * value[b];
  }
}

void Skyline::isolate(int variable) {
  std::fill(row(variable) + first(variable), row(variable) + variable, 0.0);
  for (int i = variable + 1; i < size(); ++i) {
    if (first(i) <= variable) row(i)[variable] = 0;
  }
  at(variable, variable) = 1;
}

void Skyline::add(const Skyline& other, double weight) {
  double* target = values_.data();
  const double* source = other.values_.data();
  const std::size_t count = values_.size();
  std::size_t i = 0;
  for (; i + 1 < count; i += 2)
    store_pair(load_pair(target + i) + weight * load_pair(source + i), target + i);
  if (i < count) target[i] += weight * source[i];
}

double Skyline::trace_of_product(const Skyline& other) const {
  double sum = 0;
  for (int i = 0; i < size(); ++i) {
    const int from = first_[i];
    sum += 2 * dot(row(i) + from, other.row(i) + from, i - from) + row(i)[i] * other.row(i)[i];
  }
  return sum;
}

double Skyline::quadratic_form(const Vector& x) const {
  double sum = 0;
  for (int i = 0; i < size(); ++i) {
    const int from = first_[i];
    sum += x[i] * (2 * dot(row(i) + from, &x[from], i - from) + row(i)[i] * x[i]);
  }
  return sum;
}

Vector Skyline::times(const Vector& x) const {
  Vector product(x.size(), 0.0);
  for (int i = 0; i < size(); ++i) {
    const int from = first_[i];
    product[i] += dot(row(i) + from, &x[from], i + 1 - from);
    add_multiple(&product[from], row(i) + from, x[i], i - from);
  }
  return product;
}

int Skyline::factor(double tolerance, const double* floor) {
  PivotRule rule{tolerance, floor, nullptr};
  return factor_by(rule);
}

Indices Skyline::factor_dropping(double tolerance) {
  Indices dropped;
  PivotRule rule{tolerance, nullptr, &dropped};
  factor_by(rule);
  return dropped;
}

// The first row that is left to the dense kernels; size() if none is.
int Skyline::blocked_from() const {
  const int start = border();
  return size() - start >= kWideBorder ? start : size();
}

template <int Width>
int Skyline::factor_band(PivotRule& rule) {
  if (const int failed = factor_rows(Width, rule); failed >= 0) return failed;
  PivotRule own = rule;  // a copy that the stores below cannot alias
  const int count = size();
  double* current = row(Width);
  int i = Width;
  for (; i < count; ++i, current += Width + 1) {
    double entries[Width];
    double pivot = current[Width];
    KNOTWISE_UNROLL
    for (int j = 0; j < Width; ++j) {
      const double* earlier = row(i - Width + j) + (i - Width);
      entries[j] = current[j];
      KNOTWISE_UNROLL
      for (int k = 0; k < j; ++k) entries[j] -= entries[k] * earlier[k];
      current[j] = entries[j] * earlier[j];
      pivot -= current[j] * entries[j];
    }
    if (!own.invert(i, pivot, current[Width])) break;
  }
  rule = own;
  return i < count ? i : -1;
}

template <int Width>
void Skyline::solve_band(double* x) const {
  const int count = size();
  for (int i = 1; i < Width; ++i) {
    for (int j = 0; j < i; ++j) x[i] -= row(i)[j] * x[j];
  }
  const double* current = row(Width);
  for (int i = Width; i < count; ++i, current += Width + 1) {
    double value = x[i];
    KNOTWISE_UNROLL
    for (int j = 0; j < Width; ++j) value -= current[j] * x[i - Width + j];
    x[i] = value;
  }
  for (int i = 0; i < count; ++i) x[i] *= row(i)[i];
  for (int i = count - 1; i >= Width; --i) {
    current -= Width + 1;
    const double value = x[i];
    KNOTWISE_UNROLL
    for (int j = Width - 1; j >= 0; --j) x[i - Width + j] -= current[j] * value;
  }
  for (int i = Width - 1; i > 0; --i) {
    for (int j = i - 1; j >= 0; --j) x[j] -= row(i)[j] * x[i];
  }
}

int Skyline::factor_by(PivotRule& rule) {
  const int start = blocked_from();
  int failed = band_ == kCubicBand ? factor_band<kCubicBand>(rule) : factor_rows(start, rule);
  if (failed < 0 && start < size()) failed = factor_border(*this, start, rule);
  smallest_ratio_ = rule.smallest_ratio;
  return failed;
}

int Skyline::factor_rows(int end, PivotRule& rule) {
  for (int i = 0; i < end; ++i) {
    double* current = row(i);
    const int from = first_[i];
    if (i - from >= kWideBand) allow_interrupt();
    for (int j = from + 1; j < i; ++j) {
      const double* earlier = row(j);
      double entry = current[j];
      for (int k = std::max(from, first_[j]); k < j; ++k) entry -= current[k] * earlier[k];
      current[j] = entry;
    }
    double pivot = current[i];
    for (int j = from; j < i; ++j) {
      const double multiplier = current[j] * row(j)[j];
      pivot -= multiplier * current[j];
      current[j] = multiplier;
    }
    if (!rule.invert(i, pivot, current[i])) return i;
  }
  return -1;
}

// A logarithm is dear, so the pivots are multiplied for as long as that is safe.
double Skyline::log_determinant() const {
  constexpr double kSafe = 1e100;
  double sum = 0;
  double product = 1;
  for (int i = 0; i < size(); ++i) {
    product *= row(i)[i];
    if (product < kSafe && product > 1 / kSafe) continue;
    sum += std::log(product);
    product = 1;
  }
  return -(sum + std::log(product));
}

void Skyline::forward(double* x) const {
  for (int i = 0; i < size(); ++i) {
    const double* current = row(i);
    double value = x[i];
    for (int j = first_[i]; j < i; ++j) value -= current[j] * x[j];
    x[i] = value;
  }
}

void Skyline::backward(double* x) const {
  for (int i = size() - 1; i > 0; --i) {
    const double* current = row(i);
    const double value = x[i];
    for (int j = i - 1; j >= first_[i]; --j) x[j] -= current[j] * value;
  }
}

void Skyline::solve(double* x) const {
  if (band_ == kCubicBand) return solve_band<kCubicBand>(x);
  forward(x);
  for (int i = 0; i < size(); ++i) x[i] *= row(i)[i];
  backward(x);
}

void Skyline::whiten(double* x) const {
  forward(x);
  for (int i = 0; i < size(); ++i) x[i] *= std::sqrt(row(i)[i]);
}

void Skyline::unwhiten(double* x) const {
  for (int i = 0; i < size(); ++i) x[i] *= std::sqrt(row(i)[i]);
  backward(x);
}

// x <- L' x.
void Skyline::times_upper(double* x) const {
  for (int i = 0; i < size(); ++i)
    add_multiple(x + first_[i], row(i) + first_[i], x[i], i - first_[i]);
}

void Skyline::factored_times(double* x) const {
  times_upper(x);
  for (int i = 0; i < size(); ++i) x[i] /= row(i)[i];
  times_lower(x);
}

void Skyline::colour(double* x) const {
  for (int i = 0; i < size(); ++i) x[i] = x[i] == 0 ? 0 : x[i] / std::sqrt(row(i)[i]);
  times_lower(x);
}

// x <- L x.
void Skyline::times_lower(double* x) const {
  for (int i = size() - 1; i > 0; --i)
    x[i] += dot(row(i) + first_[i], x + first_[i], i - first_[i]);
}

double Skyline::factored_form(Vector x) const {
  times_upper(x.data());
  double sum = 0;
  for (int i = 0; i < size(); ++i) sum += square(x[i]) / row(i)[i];
  return sum;
}

Skyline Skyline::inverse_band() const {
  Skyline inverse = zeroed();
  const int start = blocked_from();
  invert_rows(start, inverse);
  if (start < size()) invert_border(*this, start, inverse);
  return inverse;
}

// The inverse of the rows before `end`, as if there were no others.
void Skyline::invert_rows(int end, Skyline& inverse) const {
  Indices below;  // the rows that reach column j, falling
  for (int j = end - 1; j >= 0; --j) {
    below.erase(std::remove_if(below.begin(), below.end(), [&](int i) { return first_[i] > j; }),
                below.end());
    if (length(below) >= kWideBand) allow_interrupt();
    double diagonal = row(j)[j];
    for (const int i : below) {
      double entry = 0;
      for (const int k : below) entry -= row(k)[j] * inverse.at(i, k);
      inverse.row(i)[j] = entry;
      diagonal -= row(i)[j] * entry;
    }
    inverse.row(j)[j] = diagonal;
    below.push_back(j);
  }
}

}  // namespace knotwise
