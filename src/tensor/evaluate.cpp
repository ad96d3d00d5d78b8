#include "tensor/evaluate.h"

#include <algorithm>
#include <cmath>

#include "tensor/cell_fitter.h"

namespace knotwise {

void evaluate_points(const Probers& probers, const double* coef, const double* x, const double* y,
                     std::size_t size, double* values) {
  const std::size_t rows = probers[0].size();
  for (std::size_t i = 0; i < size; ++i) {
    const Probe along = probers[0].at(x[i]);
    const Probe across = probers[1].at(y[i]);
    values[i] = 0;
    for (int j = 0; j < probers[1].order(); ++j) {
      const double* line = coef + (across.span + j) * rows + along.span;
      values[i] += across.splines[j] * dot(along.splines.data(), line, probers[0].order());
    }
  }
}

void evaluate_grid(const Probers& probers, const double* coef, const Vector& x, const Vector& y,
                   double* values) {
  std::vector<Probe> probes;
  for (const double at : x) probes.push_back(probers[0].at(at));
  const std::size_t rows = probers[0].size();
  for (const double at : y) {
    const Probe across = probers[1].at(at);
    Vector curve(rows, 0.0);
    for (int j = 0; j < probers[1].order(); ++j) {
      for (std::size_t i = 0; i < rows; ++i)
        curve[i] += across.splines[j] * coef[(across.span + j) * rows + i];
    }
    for (const Probe& probe : probes)
      *values++ = dot(probe.splines.data(), &curve[probe.span], probers[0].order());
  }
}

Uncertainty::Uncertainty(const Field& field, const Mesh& mesh, const Vector& coef,
                         const std::array<Indices, 2>& placed, double variance)
    : axis_(longer_axis(field, mesh)), system_(field, axis_, mesh[1 - axis_], {}) {
  if (system_.solve(mesh[axis_], nullptr, 0, solution_) != Outcome::kSolved) {
    throw std::invalid_argument("the data do not determine a surface on these knots");
  }
  solution_.coef = axis_ == 0 ? transposed(coef, system_.held().size()) : coef;
  inverse_ = solution_.factors.inverse_band();
  knots_ = std::make_unique<KnotTerms>(system_, solution_,
                                       std::array<Indices, 2>{placed[axis_], placed[1 - axis_]},
                                       KnotColumn::kCompact);
  const Skyline unprojected = knots_->gram;
  knots_->eliminate_coefficients();
  int k = 0;
  for (const int axis : {axis_, 1 - axis_}) {
    for (const int knot : placed[axis]) {
      // However little the data say of a knot, it lies between its neighbours.
      const double room = mesh[axis].tau[knot + 1] - mesh[axis].tau[knot - 1];
      knots_->gram.at(k, k) += variance / square(room) + 1e-9 * unprojected.at(k, k) +
                               std::numeric_limits<double>::min();
      solution_.factors.unwhiten(knots_->cross[k++].data());
    }
  }
  if (knots_->gram.factor(0) >= 0)
    throw std::invalid_argument("the data do not determine the knots");
}

double Uncertainty::at(const Probe& x, const Probe& y) {
  const Probe& main = axis_ == 0 ? x : y;
  const Probe& held = axis_ == 0 ? y : x;
  const int rows = solution_.main.order();
  const int columns = system_.held().order();
  SparseRow row;
  for (int a = 0; a < rows; ++a) {
    for (int c = 0; c < columns; ++c) {
      row.add((main.span + a) * system_.held().size() + held.span + c,
              main.splines[a] * held.splines[c]);
    }
  }
  double variance = 0;
  Vector moved(knots_->size(), 0.0);
  for (int i = 0; i < row.size(); ++i) {
    const double* line = inverse_.row(row.index()[i]);
    for (int j = 0; j <= i; ++j)
      variance += (j < i ? 2 : 1) * row.value()[i] * row.value()[j] * line[row.index()[j]];
    for (int k = 0; k < length(moved); ++k)
      moved[k] -= row.value()[i] * knots_->cross[k][row.index()[i]];
  }
  if (cell_[0] != main.span || cell_[1] != held.span)
    knots_->derivatives(main.span, held.span, derivatives_);
  cell_ = {main.span, held.span};
  for (const auto& [knot, patch] : derivatives_) {
    for (int p = 0; p < rows; ++p)
      moved[knot] += main.powers[p] * dot(patch[p].data(), held.powers.data(), columns);
  }
  knots_->gram.whiten(moved.data());
  return variance + dot(moved.data(), moved.data(), length(moved));
}

}  // namespace knotwise
