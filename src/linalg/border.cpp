#include "linalg/border.h"

#include <algorithm>

#include "base/eigen.h"
#include "base/interrupt.h"

namespace knotwise {
namespace {

using Eigen::MatrixXd;
using Eigen::VectorXd;
using View = Eigen::Ref<const MatrixXd>;

// Columns to a block: enough for products to run at full speed, few enough that the work within a
// block stays small and an interrupt is answered soon.
constexpr int kBlock = 64;

// The border's entries in the columns from `from` on, up to the diagonal.
MatrixXd unpack(const Skyline& matrix, int start, int from, int columns) {
  MatrixXd dense = MatrixXd::Zero(matrix.size() - start, columns);
  for (int i = start; i < matrix.size(); ++i) {
    const int count = std::min(columns, i + 1 - from);
    dense.row(i - start).head(count) = VectorXd::Map(matrix.row(i) + from, count);
  }
  return dense;
}

void pack(const MatrixXd& dense, int start, int from, Skyline& matrix) {
  for (int i = start; i < matrix.size(); ++i) {
    const int count = std::min<int>(dense.cols(), i + 1 - from);
    VectorXd::Map(matrix.row(i) + from, count) = dense.row(i - start).head(count);
  }
}

// target += sign * left * right. Every product goes through here, so that just one is compiled.
void add_product(Eigen::Ref<MatrixXd> target, double sign, const View& left, const View& right) {
  allow_interrupt();
  target.noalias() += sign * left * right;
}

// Takes `columns` D^(-1) `columns`' off the lower triangle, and turns `columns` into those of L.
void eliminate(Eigen::Ref<MatrixXd> columns, const VectorXd& inverse_pivots,
               Eigen::Ref<MatrixXd> rest) {
  const MatrixXd across = columns.transpose();
  for (int j = 0; j < columns.cols(); ++j) columns.col(j) *= inverse_pivots[j];
  const int size = rest.rows();
  for (int j = 0; j < size; j += kBlock) {
    const int width = std::min(kBlock, size - j);
    add_product(rest.block(j, j, size - j, width), -1, columns.bottomRows(size - j),
                across.middleCols(j, width));
  }
}

// Turns the border's entries under the band into those of L, and takes their part off `corner`.
void eliminate_band(Skyline& matrix, int start, MatrixXd& corner) {
  MatrixXd under = unpack(matrix, start, 0, start);
  VectorXd inverse_pivots(start);
  for (int j = 0; j < start; ++j) {
    if (j % kBlock == 0) allow_interrupt();
    for (int k = matrix.first(j); k < j; ++k) under.col(j) -= matrix.row(j)[k] * under.col(k);
    inverse_pivots[j] = matrix.row(j)[j];
  }
  for (int j = 0; j < start; j += kBlock) {
    const int width = std::min(kBlock, start - j);
    eliminate(under.middleCols(j, width), inverse_pivots.segment(j, width), corner);
  }
  pack(under, start, 0, matrix);
}

// Factors the leading square of a panel, whose first variable is `first`, and leaves L D below it.
// Returns the variable that failed, or -1.
int factor_panel(Eigen::Ref<MatrixXd> panel, int first, const Skyline& matrix, PivotRule& rule) {
  const int width = panel.cols();
  for (int j = 0; j < width; ++j) {
    double inverse = matrix.at(first + j, first + j);
    if (!rule.invert(first + j, panel(j, j), inverse)) return first + j;
    panel(j, j) = inverse;
    for (int k = j + 1; k < width; ++k) {
      const int below = panel.rows() - k;
      const double multiplier = panel(k, j) * inverse;
      panel.col(k).tail(below) -= multiplier * panel.col(j).tail(below);
      panel(k, j) = multiplier;
    }
  }
  return -1;
}

// Takahashi's recurrence for the first `width` columns of `inverse`, given all that lies below and
// to the right of them. `factors` holds the same columns.
void invert_panel(const View& factors, Eigen::Ref<MatrixXd> inverse) {
  const int width = factors.cols();
  const int below = factors.rows() - width;
  auto under = inverse.bottomLeftCorner(below, width);
  add_product(under, -1, inverse.bottomRightCorner(below, below), factors.bottomRows(below));
  for (int j = width - 1; j >= 0; --j) {
    for (int k = j + 1; k < width; ++k) under.col(j) -= factors(k, j) * under.col(k);
    for (int i = width - 1; i >= j; --i) {
      const int count = factors.rows() - j - 1;
      const double along = factors.col(j).tail(count).dot(inverse.col(i).tail(count));
      inverse(i, j) = inverse(j, i) = (i == j ? factors(j, j) : 0) - along;
    }
  }
  inverse.topRightCorner(width, below) = under.transpose();
}

MatrixXd invert_corner(const Skyline& factors, int start) {
  const int size = factors.size() - start;
  const MatrixXd corner = unpack(factors, start, start, size);
  MatrixXd inverse = MatrixXd::Zero(size, size);
  for (int end = size; end > 0; end -= kBlock) {
    const int j = std::max(end - kBlock, 0);
    invert_panel(corner.block(j, j, size - j, end - j),
                 inverse.bottomRightCorner(size - j, size - j));
  }
  return inverse;
}

}  // namespace

int factor_border(Skyline& matrix, int start, PivotRule& rule) {
  const int size = matrix.size() - start;
  MatrixXd corner = unpack(matrix, start, start, size);
  eliminate_band(matrix, start, corner);
  for (int j = 0; j < size; j += kBlock) {
    const int width = std::min(kBlock, size - j);
    const int below = size - j - width;
    auto panel = corner.block(j, j, size - j, width);
    const int failed = factor_panel(panel, start + j, matrix, rule);
    if (failed >= 0) return failed;
    eliminate(panel.bottomRows(below), panel.diagonal(), corner.bottomRightCorner(below, below));
  }
  pack(corner, start, start, matrix);
  return -1;
}

// With V the border's rows times the inverse of the band, and S the inverse's corner, the inverse
// has -S V under the band, and the band gains V' S V.
void invert_border(const Skyline& factors, int start, Skyline& inverse) {
  const MatrixXd corner = invert_corner(factors, start);
  pack(corner, start, start, inverse);
  MatrixXd solved = unpack(factors, start, 0, start);
  for (int j = start - 1; j > 0; --j) {
    if (j % kBlock == 0) allow_interrupt();
    for (int k = factors.first(j); k < j; ++k) solved.col(k) -= factors.row(j)[k] * solved.col(j);
  }
  MatrixXd under = MatrixXd::Zero(solved.rows(), start);
  for (int j = 0; j < start; j += kBlock) {
    const int width = std::min(kBlock, start - j);
    add_product(under.middleCols(j, width), -1, corner, solved.middleCols(j, width));
    for (int i = j; i < j + width; ++i) {
      for (int k = factors.first(i); k <= i; ++k)
        inverse.row(i)[k] -= solved.col(k).dot(under.col(i));
    }
  }
  pack(under, start, 0, inverse);
}

}  // namespace knotwise
