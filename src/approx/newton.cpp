#include "approx/newton.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.h"

namespace knotwise::approx {
namespace {

// The logarithm of the product of the distances from x to the nodes other than x itself.
double log_distance(const Vector& nodes, double x) {
  double sum = 0;
  for (const double node : nodes) sum += node == x ? 0 : std::log(std::abs(x - node));
  return sum;
}

// The generalised Horner rule (1.21): leaves in work[0, last] the Taylor coefficients at x.
void expand(const NewtonForm& form, double x, int last, Vector& work) {
  work = form.differences;
  for (int level = 0; level <= last; ++level) {
    for (int k = length(work) - 2; k >= level; --k) {
      work[k] += (x - form.nodes[k - level]) * work[k + 1];
    }
  }
}

}  // namespace

Indices leja_order(const Vector& nodes) {
  Indices order(nodes.size());
  std::iota(order.begin(), order.end(), 0);
  Vector distance(nodes.size(), 0.0);
  const auto nearer = [&](int a, int b) { return distance[a] < distance[b]; };
  for (auto next = order.begin(); next != order.end(); ++next) {
    std::iter_swap(next, std::max_element(next, order.end(), nearer));
    for (auto rest = next + 1; rest != order.end(); ++rest) {
      distance[*rest] += std::log(std::abs(nodes[*rest] - nodes[*next]));
    }
  }
  return order;
}

// Each value is reduced by one node at a time, so that every partial result is a difference on
// leading nodes, which Leja's order keeps well spread.
Vector divided_differences(const Vector& nodes, Vector values) {
  for (int level = 0; level < length(nodes); ++level) {
    for (int i = level + 1; i < length(nodes); ++i) {
      values[i] = (values[i] - values[level]) / (nodes[i] - nodes[level]);
    }
  }
  return values;
}

void evaluate_newton(const NewtonForm& form, const double* x, std::ptrdiff_t n, int deriv,
                     double* values) {
  const int degree = length(form.nodes) - 1;
  Vector work;
  for (std::ptrdiff_t i = 0; i < n; ++i) {
    allow_interrupt_at(i);
    if (std::isnan(x[i]) || deriv > degree) {
      values[i] = std::isnan(x[i]) ? x[i] : 0;
      continue;
    }
    expand(form, x[i], deriv, work);
    values[i] = work[deriv];
    for (int factor = 2; factor <= deriv; ++factor) values[i] *= factor;
  }
}

Vector taylor_coefficients(const NewtonForm& form, double x) {
  Vector coef;
  expand(form, x, length(form.nodes) - 1, coef);
  return coef;
}

// Horner's rule again, with each multiplication by x - node done in the Bernstein basis.
Vector bernstein_coefficients(const NewtonForm& form, double from, double to) {
  Vector coef = {form.differences.back()};
  for (int k = length(form.nodes) - 2; k >= 0; --k) {
    const int degree = length(coef);
    coef.push_back(0);
    for (int i = degree; i >= 0; --i) {
      const double share = static_cast<double>(i) / degree;
      const double rising = i > 0 ? share * (to - form.nodes[k]) * coef[i - 1] : 0;
      coef[i] = form.differences[k] + rising + (1 - share) * (from - form.nodes[k]) * coef[i];
    }
  }
  return coef;
}

double lebesgue_constant(const Vector& nodes) {
  Vector weights;
  for (const double node : nodes) weights.push_back(log_distance(nodes, node));
  double largest = 1;
  for (int gap = 1; gap < length(nodes); ++gap) {
    for (const double share : {0.25, 0.5, 0.75}) {
      const double x = nodes[gap - 1] + share * (nodes[gap] - nodes[gap - 1]);
      if (x == nodes[gap - 1] || x == nodes[gap]) continue;
      const double product = log_distance(nodes, x);
      double sum = 0;
      for (int i = 0; i < length(nodes); ++i) {
        sum += std::exp(product - weights[i]) / std::abs(x - nodes[i]);
      }
      largest = std::max(largest, sum);
    }
  }
  return largest;
}

}  // namespace knotwise::approx
