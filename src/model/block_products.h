// The inner loops over rows of a model's columns. Null weights are 1.
#ifndef KNOTWISE_MODEL_BLOCK_PRODUCTS_H_
#define KNOTWISE_MODEL_BLOCK_PRODUCTS_H_

#include "model/term_basis.h"

namespace knotwise {

// Adds B'WB.
void add_own_products(const Block& block, const double* weights, Skyline& matrix);
// Adds L'WE, where every index of `later` is above those of `earlier`.
void add_cross_products(const Block& later, const Block& earlier, const double* weights,
                        Skyline& matrix);
// Adds B'values to `sums`.
void add_transposed(const Block& block, const double* values, Vector& sums);
// Adds B times `variables` to `values`.
void add_multiplied(const Block& block, const Vector& variables, double* values);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_BLOCK_PRODUCTS_H_
