#include "tensor/table.h"

#include <algorithm>
#include <cmath>

#include "base/eigen.h"

namespace knotwise {
namespace {

// A column for each line.
Eigen::Map<const Eigen::MatrixXd> as_matrix(const Vector& table, Eigen::Index line_length) {
  return {table.data(), line_length, static_cast<Eigen::Index>(table.size()) / line_length};
}

Vector solve_lines(const Skyline& factors, Vector table) {
  for (std::size_t at = 0; at < table.size(); at += factors.size()) factors.solve(&table[at]);
  return table;
}

template <class Apply>
Vector along_both(const Skyline& x, const Skyline& y, const Vector& table, Apply apply) {
  return transposed(apply(y, transposed(apply(x, table), y.size())), x.size());
}

}  // namespace

Vector transposed(const Vector& table, std::size_t lines) {
  const auto source = as_matrix(table, static_cast<Eigen::Index>(table.size() / lines));
  Vector result(table.size());
  Eigen::MatrixXd::Map(result.data(), source.cols(), source.rows()) = source.transpose();
  return result;
}

Vector multiply_lines(const Skyline& matrix, const Vector& table) {
  const auto source = as_matrix(table, matrix.size());
  Vector result(table.size(), 0.0);
  auto product = Eigen::MatrixXd::Map(result.data(), source.rows(), source.cols());
  for (Eigen::Index line = 0; line < source.cols(); ++line) {
    for (int i = 0; i < matrix.size(); ++i) {
      const int from = matrix.first(i);
      const auto row = Eigen::VectorXd::Map(matrix.row(i) + from, i - from + 1);
      product(i, line) += row.dot(source.col(line).segment(from, row.size()));
      product.col(line).segment(from, i - from) += source(i, line) * row.head(i - from);
    }
  }
  return result;
}

Vector multiply_both(const Skyline& x, const Skyline& y, const Vector& table) {
  return along_both(x, y, table, multiply_lines);
}

Vector solve_both(const Skyline& x, const Skyline& y, const Vector& table) {
  return along_both(x, y, table, solve_lines);
}

Vector relative_eigenvalues(const Skyline& matrix, const Skyline& factors) {
  const std::size_t size = matrix.size();
  Vector table(size * size, 0.0);
  for (std::size_t i = 0; i < size; ++i) table[i * size + i] = 1;
  const auto whitened = [&](Vector lines) {
    for (std::size_t at = 0; at < lines.size(); at += size) factors.whiten(&lines[at]);
    return transposed(lines, size);
  };
  table = whitened(whitened(multiply_lines(matrix, table)));
  // These are the steps of the solver's compute(), which would also compile all that eigenvectors
  // need. The scale guards against overflow.
  double scale = std::numeric_limits<double>::min();
  for (std::size_t j = 0; j < size; ++j) {
    for (std::size_t i = j; i < size; ++i) scale = std::max(scale, std::abs(table[j * size + i]));
  }
  for (double& entry : table) entry /= scale;
  const Eigen::Tridiagonalization<Eigen::MatrixXd> reduced(as_matrix(table, matrix.size()));
  Eigen::SelfAdjointEigenSolver<Eigen::MatrixXd> solver;
  solver.computeFromTridiagonal(reduced.diagonal(), reduced.subDiagonal(), Eigen::EigenvaluesOnly);
  Vector values(solver.eigenvalues().data(), solver.eigenvalues().data() + size);
  for (double& value : values) value *= scale;
  return values;
}

}  // namespace knotwise
