#include "linalg/fold.h"

#include <algorithm>
#include <numeric>

namespace knotwise {

// The border begins with the first row that reaches round to the start.
Indices Fold::envelope_of(const Skyline& matrix) const {
  Indices first(size_);
  std::iota(first.begin(), first.end(), 0);
  int border = size_;
  for (int i = 0; i < matrix.size(); ++i) {
    for (int j = matrix.first(i); j < i; ++j) {
      if (targets_[j] > targets_[i]) border = std::min(border, targets_[j]);
      first[targets_[i]] = std::min(first[targets_[i]], targets_[j]);
    }
  }
  std::fill(first.begin() + border, first.end(), 0);
  return first;
}

void Fold::apply(Skyline& matrix) const {
  if (is_identity()) return;
  Skyline folded;
  folded.reset(envelope_of(matrix));
  for (int i = 0; i < matrix.size(); ++i) {
    for (int j = matrix.first(i); j <= i; ++j) {
      const bool meets_itself = j < i && targets_[j] == targets_[i];
      folded.at(targets_[i], targets_[j]) += (meets_itself ? 2 : 1) * matrix.row(i)[j];
    }
  }
  matrix = std::move(folded);
}

void Fold::apply(Vector& gradient) const {
  if (is_identity()) return;
  Vector folded(size_, 0.0);
  for (int i = 0; i < length(gradient); ++i) folded[targets_[i]] += gradient[i];
  gradient = std::move(folded);
}

void Fold::apply(Constraints& rows) const {
  if (is_identity()) return;
  Constraints folded;
  for (int row = 0; row < rows.size(); ++row) {
    SparseRow own;
    for (int i = 0; i < rows.count(row); ++i)
      own.add(targets_[rows.index(row)[i]], rows.value(row)[i]);
    folded.add(own.index(), own.value(), own.size(), 1, rows.limit(row));
  }
  rows = std::move(folded);
}

void Fold::spread(Vector& values) const {
  if (is_identity()) return;
  Vector many(targets_.size());
  for (int i = 0; i < length(many); ++i) many[i] = values[targets_[i]];
  values = std::move(many);
}

Vector Fold::picked(const Vector& values) const {
  if (is_identity()) return values;
  Vector few(size_);
  for (int i = 0; i < length(values); ++i) few[targets_[i]] = values[i];
  return few;
}

}  // namespace knotwise
