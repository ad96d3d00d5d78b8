#include "linalg/skyline.h"

#include <algorithm>
#include <cmath>

namespace knotwise {

void Skyline::reset(const Indices& first) {
  first_ = first;
  allocate();
}

void Skyline::reset_band(int size, int below_diagonal) {
  first_.resize(size);
  for (int i = 0; i < size; ++i) first_[i] = std::max(i - below_diagonal, 0);
  allocate();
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

void Skyline::add_outer(const int* index, const double* value, int count, double weight) {
  for (int a = 0; a < count; ++a) {
    for (int b = 0; b <= a; ++b) at(index[a], index[b]) += weight * value[a] * value[b];
  }
}

void Skyline::add(const Skyline& other, double weight) {
  for (std::size_t i = 0; i < values_.size(); ++i) values_[i] += weight * other.values_[i];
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

int Skyline::factor(double tolerance, const double* floor) {
  smallest_ratio_ = 1;
  for (int i = 0; i < size(); ++i) {
    double* current = row(i);
    const int from = first_[i];
    for (int j = from + 1; j < i; ++j) {
      const double* earlier = row(j);
      double entry = current[j];
      for (int k = std::max(from, first_[j]); k < j; ++k) entry -= current[k] * earlier[k];
      current[j] = entry;
    }
    const double reference = current[i] + (floor != nullptr ? floor[i] : 0);
    double pivot = current[i];
    for (int j = from; j < i; ++j) {
      const double multiplier = current[j] * row(j)[j];
      pivot -= multiplier * current[j];
      current[j] = multiplier;
    }
    if (!(pivot > tolerance * reference && pivot > 0 && pivot < kInfinity)) return i;
    if (pivot < smallest_ratio_ * reference) smallest_ratio_ = pivot / reference;
    current[i] = 1 / pivot;
  }
  return -1;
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

Skyline Skyline::inverse_band() const {
  Skyline inverse;
  inverse.reset(first_);
  int last = size() - 1;
  for (int j = size() - 1; j >= 0; --j) {
    while (first_[last] > j) --last;
    for (int i = last; i >= j; --i) {
      double entry = i == j ? row(j)[j] : 0;
      for (int k = j + 1; k <= last; ++k) entry -= row(k)[j] * inverse.at(i, k);
      inverse.row(i)[j] = entry;
    }
  }
  return inverse;
}

}  // namespace knotwise
