#include "approx/local.h"

#include <algorithm>

#include "approx/blossom.h"
#include "base/interrupt.h"

namespace knotwise::approx {
namespace {

// The polynomial of the Lagrange spline on [x[interval], x[interval + 1]], less y[interval], in the
// coordinate that runs from 0 to 1 there. Near an end it takes the nearest nodes that exist.
Polynomial lagrange_piece(const Table& table, int degree, int interval) {
  const int first = std::clamp(interval - (degree - 1) / 2, 0, table.size - 1 - degree);
  const double* x = table.x + first;
  const double origin = table.x[interval];
  const double width = table.x[interval + 1] - origin;
  Polynomial coef{};
  for (int i = 0; i <= degree; ++i) coef[i] = table.y[first + i] - table.y[interval];
  for (int level = 1; level <= degree; ++level) {
    for (int i = degree; i >= level; --i) {
      coef[i] = (coef[i] - coef[i - 1]) * (width / (x[i] - x[i - level]));
    }
  }
  // From Newton's form to powers.
  for (int level = degree - 1; level >= 0; --level) {
    const double node = (x[level] - origin) / width;
    for (int i = level; i < degree; ++i) coef[i] -= node * coef[i + 1];
  }
  return coef;
}

double lagrange_point(const Table& table, int degree, int interval, int index) {
  return table.y[interval] +
         bezier_point(lagrange_piece(table, degree, interval), degree, index, 0, 1);
}

// b_j of (1.39), written in differences so that a constant is reproduced exactly.
double cubic_coefficient(const double* x, const double* y) {
  const double before = x[0] - x[-1];
  const double after = x[1] - x[0];
  const double pull = after * (after / before) * (y[0] - y[-1]);
  const double push = before * (before / after) * (y[1] - y[0]);
  return y[0] + (pull - push) / (3 * (before + after));
}

// The corrections in (1.46) leave the middle Bezier point of the Lagrange piece where it is, and
// that point is the B-spline coefficient.
double quadratic_coefficient(const double* x, const double* y) {
  const double width = x[1] - x[0];
  const double rise = y[1] - y[0];
  const double bend = (y[2] - y[1]) * (width / (x[2] - x[1])) - rise;
  return y[0] + (rise - bend * (width / (x[2] - x[0]))) / 2;
}

}  // namespace

void lagrange_coefficients(const Table& table, int degree, double* coef) {
  for (int interval = 0; interval + 1 < table.size; ++interval) {
    allow_interrupt_at(interval);
    const Polynomial piece = lagrange_piece(table, degree, interval);
    *coef++ = table.y[interval];
    for (int index = 1; index < degree; ++index) {
      *coef++ = table.y[interval] + bezier_point(piece, degree, index, 0, 1);
    }
  }
  *coef = table.y[table.size - 1];
}

// The paper assumes data beyond the ends. Taking them from the end polynomials keeps the order of
// accuracy, and makes the outer coefficients the Bezier points of those polynomials.
void quasi_coefficients(const Table& table, int degree, double* coef) {
  const int last = table.size - 1;
  if (degree == 1) {
    std::copy_n(table.y, table.size, coef);
    return;
  }
  if (degree == 2) {
    for (int i = 0; i + 1 < last; ++i)
      coef[i + 1] = quadratic_coefficient(table.x + i, table.y + i);
  } else {
    coef[1] = lagrange_point(table, degree, 0, 1);
    for (int i = 1; i < last; ++i) coef[i + 1] = cubic_coefficient(table.x + i, table.y + i);
  }
  coef[0] = table.y[0];
  coef[last + degree - 2] = lagrange_point(table, degree, last - 1, degree - 1);
  coef[last + degree - 1] = table.y[last];
}

}  // namespace knotwise::approx
