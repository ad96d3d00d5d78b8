// The data of a model, as views of the caller's arrays.
#ifndef KNOTWISE_MODEL_DATA_H_
#define KNOTWISE_MODEL_DATA_H_

#include "data/sample.h"

namespace knotwise {

// Null weights are 1.
inline double weight_of(const double* weights, int row) {
  return weights == nullptr ? 1 : weights[row];
}

struct Variable {
  const double* x = nullptr;
  const int* order = nullptr;  // as in Observations
  int size = 0;
  const double* by = nullptr;  // if not null, what the term is multiplied by in each row
  bool is_level = false;       // whether that marks the rows of one level of a factor

  int row_at(int rank) const { return order == nullptr ? rank : order[rank] - 1; }
};

struct Covariates {
  const double* values = nullptr;  // by column
  int rows = 0;
  int count = 0;
  // Where each row of the data is in the columns, from 1; null if in place.
  const int* order = nullptr;

  const double* column(int index) const { return values + static_cast<std::size_t>(index) * rows; }
  int place_of(int row) const { return order == nullptr ? row : order[row] - 1; }
};

// Each variable has a value for each row, except on a grid: there two variables have the places of
// its lines, and the rows are their crossings, with the first running fastest.
struct Data {
  int size = 0;
  const double* y = nullptr;
  const double* w = nullptr;        // null for weights of 1
  const double* offset = nullptr;   // null for none
  std::vector<Variable> variables;  // those of each term in turn
  Covariates covariates;

  double weight(int row) const { return weight_of(w, row); }
  double offset_at(int row) const { return offset == nullptr ? 0 : offset[row]; }
};

// y less the offset; empty if there is none.
Vector less_offset(const Data& data);
// The responses of the rows of positive weight.
Vector used_responses(const Data& data);
// The number of rows of positive weight.
int count_used(const double* weights, int size);
double sum_of_weights(const double* weights, int size);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_DATA_H_
