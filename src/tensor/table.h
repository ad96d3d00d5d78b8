// Dense algebra on a table: values that are stored as lines of equal length, one after another.
#ifndef KNOTWISE_TENSOR_TABLE_H_
#define KNOTWISE_TENSOR_TABLE_H_

#include "linalg/skyline.h"

namespace knotwise {

// Turns `lines` lines into lines of length `lines`.
Vector transposed(const Vector& table, std::size_t lines);

// A symmetric matrix, not factored, times each line.
Vector multiply_lines(const Skyline& matrix, const Vector& table);

// For a table in which x runs fastest: the product with a matrix along each axis, and, given their
// factors, with their inverses.
Vector multiply_both(const Skyline& x, const Skyline& y, const Vector& table);
Vector solve_both(const Skyline& x, const Skyline& y, const Vector& table);

// The rising eigenvalues of a symmetric matrix relative to a positive definite one, given by its
// factors.
Vector relative_eigenvalues(const Skyline& matrix, const Skyline& factors);

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_TABLE_H_
