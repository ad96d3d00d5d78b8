#include "select/null_space.h"

#include <algorithm>
#include <numeric>

#include "spline/bspline.h"

namespace knotwise {

NullSpace::NullSpace(const Vector& tau, int degree, int penalty_order, bool wraps) {
  if (wraps) {
    list_cyclic(Cycle(tau, degree), degree, penalty_order == 2);
  } else if (penalty_order == 2) {
    list_hats(tau, degree);
  } else {
    list_polynomials(tau, degree, penalty_order);
  }
}

// Coefficient i of a polynomial is its blossom at the inner knots of B-spline i. These are the
// powers of the coordinate that runs from 0 to 1 over the knots.
void NullSpace::list_polynomials(const Vector& tau, int degree, int count) {
  const int size = count_coef(tau, degree);
  width_ = count;
  first_.assign(size, 0);
  for (int index = 0; index < size; ++index) {
    Polynomial symmetric{1};
    for (int knot = 1; knot <= degree; ++knot) {
      const double u = (tau[index + knot] - tau.front()) / (tau.back() - tau.front());
      for (int power = knot; power > 0; --power) symmetric[power] += u * symmetric[power - 1];
    }
    for (int power = 0; power < count; ++power)
      values_.push_back(symmetric[power] * falling_factorial(power, power) /
                        falling_factorial(degree, power));
  }
  for (int i = 0; i < count; ++i) pinned_.push_back(i % 2 == 0 ? i / 2 : size - 1 - i / 2);
}

// The curve passes through a coefficient whose inner knots are all the same.
void NullSpace::list_hats(const Vector& tau, int degree) {
  const int size = count_coef(tau, degree);
  width_ = 2;
  for (int index = 0; index < size; ++index) {
    if (tau[index + 1] == tau[index + degree]) pinned_.push_back(index);
  }
  for (int index = 0, hat = 0; index < size; ++index) {
    if (index > pinned_[hat + 1]) ++hat;
    const double from = tau[pinned_[hat] + 1];
    const double to = tau[pinned_[hat + 1] + 1];
    double share = index == pinned_[hat + 1] ? 1 : 0;
    for (int knot = 1; index < pinned_[hat + 1] && knot <= degree; ++knot)
      share += (tau[index + knot] - from) / (to - from) / degree;
    first_.push_back(hat);
    values_.insert(values_.end(), {1 - share, share});
  }
}

// Cut open at a break, a cycle has the hats of an ordinary spline, of which the last is the first.
void NullSpace::list_cyclic(const Cycle& cycle, int degree, bool has_hats) {
  const int count = cycle.size();
  int cut = 0;
  while (cut < count && !(cycle.knot(cut + 1) == cycle.knot(cut + degree) &&
                          cycle.knot(cut + degree) < cycle.knot(cut + degree + 1)))
    ++cut;
  if (!has_hats || cut == count) {
    width_ = 1;
    first_.assign(count, 0);
    values_.assign(count, 1.0);
    pinned_ = {0};
    return;
  }
  Vector open = {cycle.knot(cut + 1)};
  for (int number = cut + 1; number <= cut + count + degree; ++number)
    open.push_back(cycle.knot(number));
  open.push_back(open.back());
  list_hats(open, degree);
  first_.pop_back();
  values_.resize(values_.size() - width_);
  pinned_.pop_back();
  std::rotate(first_.begin(), first_.end() - cut, first_.end());
  std::rotate(values_.begin(), values_.end() - static_cast<std::ptrdiff_t>(width_) * cut,
              values_.end());
  for (int& index : pinned_) index = (index + cut) % count;
}

// Long runs of entries bear on the same curves, so each run is summed before it is placed.
double NullSpace::log_det_on(const Skyline& matrix) const {
  std::vector<std::array<int, 2>> runs;  // by a coefficient of its rows, and one of its columns
  Vector sums;                           // for each, a square of `width_`
  const int area = width_ * width_;
  for (int i = 0; i < matrix.size(); ++i) {
    for (int j = matrix.first(i); j <= i; ++j) {
      const double entry = j < i ? matrix.row(i)[j] : matrix.row(i)[j] / 2;
      if (entry == 0) continue;
      if (runs.empty() || first_[runs.back()[0]] != first_[i] ||
          first_[runs.back()[1]] != first_[j]) {
        runs.push_back({i, j});
        sums.resize(sums.size() + area, 0.0);
      }
      double* sum = &sums[sums.size() - area];
      for (int a = 0; a < width_; ++a, sum += width_)
        add_multiple(sum, values(j), entry * values(i)[a], width_);
    }
  }
  const auto for_each_sum = [&](auto visit) {
    const double* sum = sums.data();
    for (const auto& [i, j] : runs) {
      for (int a = 0; a < width_; ++a) {
        for (int b = 0; b < width_; ++b) visit(curve(i, a), curve(j, b), *sum++);
      }
    }
  };
  Indices reach(size());
  std::iota(reach.begin(), reach.end(), 0);
  for_each_sum([&](int a, int b, double /*sum*/) {
    reach[std::max(a, b)] = std::min({reach[std::max(a, b)], a, b});
  });
  Skyline gram;
  gram.reset(reach);
  for_each_sum([&](int a, int b, double sum) { gram.at(a, b) += (a == b ? 2 : 1) * sum; });
  return gram.factor(0) < 0 ? gram.log_determinant() : -kInfinity;
}

// The pinned coefficients stand for the ignored curves, and the penalty holds the others.
double NullSpace::log_det_beside(Skyline penalty) const {
  Skyline pins;
  pins.reset_band(penalty.size(), 0);
  for (const int index : pinned_) {
    penalty.isolate(index);
    pins.at(index, index) = 1;
  }
  return penalty.factor(kEpsilon) < 0 ? penalty.log_determinant() - log_det_on(pins) : -kInfinity;
}

}  // namespace knotwise
