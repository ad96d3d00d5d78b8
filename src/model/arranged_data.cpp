#include "model/arranged_data.h"

#include <algorithm>

#include "base/threads.h"

namespace knotwise {
namespace {

// Up to here, sorting the ties takes about a millisecond.
constexpr int kMostTieSortedRows = 10000;

// The addresses of the views of all columns that are there, but for the covariates.
std::vector<const double**> columns_of(Data& data) {
  std::vector<const double**> columns;
  for (Variable& variable : data.variables)
    columns.insert(columns.end(), {&variable.x, &variable.by});
  columns.insert(columns.end(), {&data.y, &data.w, &data.offset});
  const auto is_absent = [](const double** column) { return *column == nullptr; };
  columns.erase(std::remove_if(columns.begin(), columns.end(), is_absent), columns.end());
  return columns;
}

// Sorts each run of rows, numbered from 1, that have the same `x`. False if there is none.
template <class Less>
bool sort_ties(const double* x, Indices& order, Less is_less) {
  bool has_ties = false;
  for (auto first = order.begin(); first != order.end();) {
    const auto differs = [&](int row) { return x[row - 1] != x[*first - 1]; };
    const auto last = std::find_if(first + 1, order.end(), differs);
    has_ties |= last - first > 1;
    std::sort(first, last, is_less);
    first = last;
  }
  return has_ties;
}

// By the first variable, and then by every other column. Empty if that variable has no ties.
Indices order_of_all_columns(Data data) {
  std::vector<const double*> keys;
  for (const double** column : columns_of(data)) keys.push_back(*column);
  for (int index = 0; index < data.covariates.count; ++index)
    keys.push_back(data.covariates.column(index));
  const auto is_less = [&](int a, int b) {
    const auto differs = [&](const double* key) { return key[a - 1] != key[b - 1]; };
    const auto key = std::find_if(keys.begin(), keys.end(), differs);
    return key != keys.end() && (*key)[a - 1] < (*key)[b - 1];
  };
  Indices order(data.size);
  for (int rank = 0; rank < data.size; ++rank) order[rank] = data.variables[0].row_at(rank) + 1;
  return sort_ties(data.variables[0].x, order, is_less) ? order : Indices();
}

}  // namespace

bool is_direct(const Data& data, int terms, const Loss& loss) {
  return loss.is_quadratic() && data.covariates.count == 0 && terms == 1;
}

// The user's own code must get the rows as they came, and a grid has no others. One curve under
// least squares sorts its own as it sums them, which is quicker.
ArrangedData::ArrangedData(const Data& data, int terms, const Loss& loss, int threads)
    : data_(data) {
  if (loss.is_foreign() || data.variables[0].size != data.size) return;
  const bool is_small = data.size <= kMostTieSortedRows;
  if (is_small) own_order_ = order_of_all_columns(data);
  const bool sorts_itself =
      is_direct(data, terms, loss) && (!is_small || data.variables.size() == 1);
  const int* order = own_order_.empty() ? data.variables[0].order : own_order_.data();
  if (order == nullptr || (sorts_itself && own_order_.empty())) return;
  data_.covariates.order = order;
  data_.variables[0].order = nullptr;
  threads = threads_worth_using(data.size, threads);
  copy_columns(order, threads);
  if (data.variables.size() > 1) renumber_orders(order, threads);
}

void ArrangedData::copy_columns(const int* order, int threads) {
  const std::vector<const double**> columns = columns_of(data_);
  columns_.resize(columns.size());
  for_each_task(length(columns), threads, [&](int index) {
    const double* values = *columns[index];
    Vector& copy = columns_[index];
    copy.resize(data_.size);
    for (int row = 0; row < length(copy); ++row) copy[row] = values[order[row] - 1];
    *columns[index] = copy.data();
  });
}

// Those of the later variables, whose ties then follow the new order of the rows.
void ArrangedData::renumber_orders(const int* order, int threads) {
  const int size = data_.size;
  Indices new_row(size);
  for (int row = 0; row < size; ++row) new_row[order[row] - 1] = row + 1;
  orders_.resize(data_.variables.size() - 1);
  for_each_task(length(orders_), threads, [&](int index) {
    Variable& variable = data_.variables[index + 1];
    Indices& own = orders_[index];
    own.resize(size);
    for (int rank = 0; rank < size; ++rank) own[rank] = new_row[variable.row_at(rank)];
    if (size <= kMostTieSortedRows) sort_ties(variable.x, own, std::less<>());
    variable.order = own.data();
  });
}

}  // namespace knotwise
