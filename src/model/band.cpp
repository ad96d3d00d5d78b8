#include "model/band.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// The band is about as smooth as the curve, so it cannot leave and return within such a step.
constexpr int kStepsPerPiece = 32;
// These narrow a step to rounding.
constexpr int kHalvings = 48;

}  // namespace

BandWalker::BandWalker(const Covariance& covariance, const Pieces& curve, Band band)
    : covariance_(covariance), pieces_(curve.derivative(band.deriv)), band_(std::move(band)) {
  for (int piece = 0; piece < pieces_.size(); ++piece) {
    for (int step = 0; step < kStepsPerPiece; ++step)
      grid_.push_back(pieces_.from(piece) + pieces_.width(piece) * step / kStepsPerPiece);
  }
  grid_distances_ = distances(grid_);
}

// From the level to the curve, in errors per unit dispersion.
Vector BandWalker::distances(const Vector& x) const {
  const int size = length(x);
  Points points{size, {}, {}, {{band_.deriv, 0}, Extrapolation::kLinear}};
  std::vector<Vector> columns;  // moving one leaves its values where they are
  for (const Vector& variables : band_.held) {
    points.variables.emplace_back();
    for (const double value : variables)
      points.variables.back().push_back({columns.emplace_back(size, value).data(), nullptr, size});
  }
  points.variables.at(band_.term) = {{x.data(), nullptr, size}};
  Vector covariates;
  for (const double value : band_.covariates) covariates.insert(covariates.end(), size, value);
  points.covariates = {covariates.data(), size, length(band_.covariates)};

  Vector variances(size);
  covariance_.variances(points, variances.data());
  Vector result(size);
  pieces_.evaluate(x.data(), size, 0, Extrapolation::kLinear, result.data(), 1);
  for (int i = 0; i < size; ++i) {
    const double gap = std::abs(result[i] - band_.level);
    result[i] = gap == 0 ? 0 : gap / std::sqrt(variances[i]);
  }
  return result;
}

BandWalker::Bracket BandWalker::bracket(const Walk& walk) const {
  const int step = walk.limit > walk.start ? 1 : -1;
  int at = count_below(grid_.data(), length(grid_), walk.start) - (step < 0 ? 1 : 0);
  double inside = walk.start;
  for (; at >= 0 && at < length(grid_) && step * (walk.limit - grid_[at]) > 0; at += step) {
    if (grid_[at] != walk.start && grid_distances_[at] > walk.reach) return {inside, grid_[at]};
    inside = grid_[at];
  }
  return {inside, walk.limit};
}

// All brackets are halved together, since each call for variances has a cost of its own.
Vector BandWalker::ends(const std::vector<Walk>& walks) const {
  std::vector<Bracket> brackets;
  for (const Walk& walk : walks) {
    allow_interrupt();
    brackets.push_back(bracket(walk));
  }
  Vector x(walks.size());
  for (int halving = 0; halving < kHalvings; ++halving) {
    for (int i = 0; i < length(x); ++i) x[i] = (brackets[i].inside + brackets[i].outside) / 2;
    const Vector found = distances(x);
    for (int i = 0; i < length(x); ++i)
      (found[i] > walks[i].reach ? brackets[i].outside : brackets[i].inside) = x[i];
  }
  for (int i = 0; i < length(x); ++i)
    x[i] = brackets[i].inside == walks[i].start ? walks[i].start : brackets[i].outside;
  return x;
}

}  // namespace knotwise
