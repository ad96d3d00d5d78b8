#include "model/score_test.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// Shares of a variance below which a column repeats others: one of the model, and one of the probe.
constexpr double kLeastModelShare = 1e-12;
constexpr double kLeastProbeShare = 1e-7;

}  // namespace

ScoreTest::ScoreTest(const Model& model, const FittedModel& fitted, const double* scores,
                     int threads)
    : axis_(fitted.smooths.back().axes[0]) {
  const Information information(model, fitted, threads);
  const Design& design = information.design();
  const int probe = length(fitted.smooths) - 1;
  const int first = design.offset(probe);
  const int size = design.basis(probe).size();
  const Skyline data = information.of_data(fitted.smooths, fitted.weights);
  const Skyline noise =
      fitted.has_plain_noise() ? data : information.of_noise(fitted.smooths, fitted.weights);

  Indices held = design.spare_levels(design.means(data));
  for (int i = 0; i < size; ++i) held.push_back(first + i);
  Skyline own = data;
  for (const int variable : held) own.isolate(variable);
  own.factor_dropping(kLeastModelShare);
  // The fit has balanced the scores of its coefficients against their penalties.
  Vector all = design.transposed_times(scores);
  for (int term = 0; term < probe; ++term) {
    if (!fitted.smooths[term].is_penalised()) continue;
    for (const int variable : design.basis(term).coef_variables())
      all[design.offset(term) + variable] = 0;
  }

  covariance_.reset(Indices(size, 0));
  information_ = covariance_;
  std::vector<Vector> columns;  // each of the probe's, less what the model makes of it
  for (int i = 0; i < size; ++i) {
    allow_interrupt();
    Vector column(design.size(), 0.0);
    column[first + i] = -1;
    column = data.times(column);
    for (const int variable : held) column[variable] = 0;
    own.solve(column.data());
    column[first + i] = 1;
    scores_.push_back(dot(column.data(), all.data(), design.size()));
    raw_.push_back(noise.at(first + i, first + i));
    const Vector product = noise.times(column);
    std::copy_n(&data.times(column)[first], i + 1, information_.row(i));
    columns.push_back(std::move(column));
    for (int j = 0; j <= i; ++j)
      covariance_.at(i, j) = dot(columns[j].data(), product.data(), design.size());
  }
}

// Cholesky's method, taking first the score of which most is left.
JointScore ScoreTest::joint() const {
  const int size = length(scores_);
  Vector scores = scores_;
  Skyline left = covariance_;
  JointScore joint;
  for (Vector shares(size); joint.df < size; ++joint.df) {
    for (int i = 0; i < size; ++i) shares[i] = raw_[i] > 0 ? left.at(i, i) / raw_[i] : 0;
    const int pivot =
        static_cast<int>(std::max_element(shares.begin(), shares.end()) - shares.begin());
    if (!(shares[pivot] > kLeastProbeShare)) break;
    const double error = std::sqrt(left.at(pivot, pivot));
    Vector column(size);
    for (int i = 0; i < size; ++i) column[i] = left.at(i, pivot) / error;
    const double ratio = scores[pivot] / error;
    joint.squares += square(ratio);
    add_multiple(scores.data(), column.data(), -ratio, size);
    for (int i = 0; i < size; ++i) add_multiple(left.row(i), column.data(), -column[i], i + 1);
  }
  return joint;
}

ScannedScore ScoreTest::scan() const {
  const int size = length(scores_);
  const Vector zeros(size - axis_.degree - 1, 0.0);
  ScannedScore scanned{zeros, zeros, zeros};
  Vector before;  // the covariance times the last break, at unit variance
  for (int knot = axis_.degree + 1; knot < size; ++knot) {
    Vector shape(size, 0.0);  // the coefficients of a step or a hinge there
    double raw = 0;
    for (int i = knot; i < size; ++i) {
      shape[i] = axis_.degree == 0 ? 1 : axis_.tau[i + 1] - axis_.tau[knot];
      raw += raw_[i] * square(shape[i]);
    }
    Vector product = covariance_.times(shape);
    const double variance = dot(shape.data(), product.data(), size);
    if (!(variance > kLeastModelShare * raw)) continue;
    const double error = std::sqrt(variance);
    const int at = knot - axis_.degree - 1;
    const double score = dot(shape.data(), scores_.data(), size);
    scanned.squares[at] = square(score) / variance;
    scanned.sizes[at] = score / dot(shape.data(), information_.times(shape).data(), size);
    const double alike =
        before.empty() ? 1 : std::abs(dot(shape.data(), before.data(), size)) / error;
    scanned.angles[at] = std::acos(std::min(alike, 1.0));
    for (double& entry : product) entry /= error;
    before = std::move(product);
  }
  return scanned;
}

}  // namespace knotwise
