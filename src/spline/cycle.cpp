#include "spline/cycle.h"

#include <algorithm>
#include <cmath>

namespace knotwise {

double Cycle::knot(int number) const {
  const int own = modulo(number, size());
  const int turns = (number - own) / size();
  const double place = count_interior(tau_, degree_) == 0 ? tau_.front() : tau_[degree_ + 1 + own];
  // Measured from the nearer end, an image of the seam is exactly that end.
  const double period = tau_.back() - tau_.front();
  if (turns > 0) return tau_.back() + (place - tau_.front()) + (turns - 1) * period;
  return turns == 0 ? place : tau_.front() - (tau_.back() - place) + (turns + 1) * period;
}

Vector Cycle::unrolled() const {
  Vector knots(size() + 2 * margin());
  for (int index = 0; index < length(knots); ++index) knots[index] = knot(index - margin());
  return knots;
}

Fold Cycle::fold() const {
  Indices targets(size() + 2 * margin() - degree_ - 1);
  for (int index = 0; index < length(targets); ++index)
    targets[index] = modulo(index - margin(), size());
  return {std::move(targets), size()};
}

Indices Cycle::images(const Indices& free) const {
  Indices found;
  for (int number = -degree_; number < size() + 2 * degree_; ++number) {
    if (std::binary_search(free.begin(), free.end(), degree_ + 1 + modulo(number, size())))
      found.push_back(margin() + number);
  }
  return found;
}

Indices Cycle::own_of(const Indices& images, const Indices& values) const {
  const auto from = [&](int index) {
    return values.begin() +
           (std::lower_bound(images.begin(), images.end(), index) - images.begin());
  };
  return {from(margin()), from(margin() + size())};
}

// Each coefficient is a blossom, by de Boor's algorithm on the widest span of its support. From a
// narrow one, that would be a far extrapolation.
Spline Cycle::opened(const Vector& coef) const {
  Vector interior = interior_knots(tau_, degree_);
  interior.erase(interior.begin(),
                 std::upper_bound(interior.begin(), interior.end(), tau_.front()));
  Spline open{degree_, clamped_knots(interior, tau_.front(), tau_.back(), degree_), {}};
  const Vector knots = unrolled();
  for (int index = 0; index < count_coef(open.tau, degree_); ++index) {
    const double* widest = &open.tau[index];
    for (const double* from = widest; from <= &open.tau[index + degree_]; ++from)
      widest = from[1] - from[0] > widest[1] - widest[0] ? from : widest;
    const int span = find_span(knots, degree_, *widest);
    Polynomial points{};
    for (int i = 0; i <= degree_; ++i) points[i] = coef[modulo(span + i - margin(), size())];
    for (int level = 1; level <= degree_; ++level) {
      for (int i = degree_; i >= level; --i) {
        const double from = knots[span + i];
        const double share =
            (open.tau[index + level] - from) / (knots[span + i + degree_ + 1 - level] - from);
        points[i] = (1 - share) * points[i - 1] + share * points[i];
      }
    }
    open.coef.push_back(points[degree_]);
  }
  return open;
}

double wrapped(double x, double lower, double upper) {
  if (x >= lower && x < upper) return x;
  const double period = upper - lower;
  const double place = x - std::floor((x - lower) / period) * period;
  return place < lower || place >= upper ? lower : place;
}

}  // namespace knotwise
