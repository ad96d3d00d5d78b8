#include "model/linear_columns.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "data/observations.h"

namespace knotwise {
namespace {

// Shares of a column's sum of squares: if the earlier ones leave less than the first it is
// replaced, and less than the second is the rounding of its values.
constexpr double kNearlyDependent = 1e-6;
constexpr double kRounding = 1e-24;

struct Column {
  Indices rows;  // those that are not zero
  Vector values;
};

// The inner product of the prior weights.
double product(const Data& data, const Column& sparse, const Vector& dense) {
  double sum = 0;
  for (int at = 0; at < length(sparse.rows); ++at)
    sum += data.weight(sparse.rows[at]) * sparse.values[at] * dense[sparse.rows[at]];
  return sum;
}

double squares_of(const Data& data, const double* values) {
  double sum = 0;
  for (int row = 0; row < data.size; ++row) sum += data.weight(row) * square(values[row]);
  return sum;
}

// Grows the Cholesky factor of the columns' products, one column at a time.
class Separator {
 public:
  explicit Separator(const Data& data) : data_(data) {}

  // Takes the earlier `columns` out of `values` if it is nearly their sum, and returns their
  // multiples. A second pass removes the rounding of the first.
  Vector add(const std::vector<Column>& columns, double rounding, Vector& values) {
    Vector multiples(columns.size(), 0.0);
    for (int pass = 0;; ++pass) {
      const double squares = squares_of(data_, values.data());
      Vector row;
      for (int at = 0; at < length(kept_); ++at) {
        row.push_back(
            (product(data_, columns[kept_[at]], values) - dot(factor_[at].data(), row.data(), at)) /
            factor_[at][at]);
      }
      const double left = squares - dot(row.data(), row.data(), length(row));
      if (left > kNearlyDependent * squares && squares > rounding) {
        row.push_back(std::sqrt(left));
        factor_.push_back(std::move(row));
        kept_.push_back(length(columns));
        return multiples;
      }
      if (pass == 2 || squares <= rounding) return multiples;
      take_out(columns, row, values, multiples);
    }
  }

 private:
  void take_out(const std::vector<Column>& columns, Vector& row, Vector& values,
                Vector& multiples) const {
    for (int at = length(kept_) - 1; at >= 0; --at) {
      const double multiple = row[at] / factor_[at][at];
      for (int earlier = 0; earlier < at; ++earlier)
        row[earlier] -= multiple * factor_[at][earlier];
      const Column& column = columns[kept_[at]];
      for (int i = 0; i < length(column.rows); ++i)
        values[column.rows[i]] -= multiple * column.values[i];
      multiples[kept_[at]] += multiple;
    }
  }

  const Data& data_;
  Indices kept_;  // the columns that are independent
  std::vector<Vector> factor_;
};

// The mean, or 0 for a column that is mostly zero.
double centre_of(const Data& data, const Vector& values) {
  double sum = 0;
  double total = 0;
  double filled = 0;
  for (int row = 0; row < data.size; ++row) {
    sum += data.weight(row) * (values[row] - values[0]);
    total += data.weight(row);
    filled += data.weight(row) * (values[row] != 0);
  }
  return 2 * filled > total ? values[0] + sum / total : 0;
}

Column sparse_from(const Vector& values) {
  const int count =
      length(values) - static_cast<int>(std::count(values.begin(), values.end(), 0.0));
  Column column{Indices(count + 1), Vector(count + 1)};
  // Zeros come at random, so the loop writes every row and never branches.
  for (int row = 0, at = 0; row < length(values); ++row) {
    column.rows[at] = row;
    column.values[at] = values[row];
    at += values[row] != 0;
  }
  column.rows.pop_back();
  column.values.pop_back();
  return column;
}

// Without the first column, which is all ones.
Block by_rows(const std::vector<Column>& columns, int rows) {
  Indices entries(rows, 0);
  for (int index = 1; index < length(columns); ++index) {
    for (const int row : columns[index].rows) ++entries[row];
  }
  Block block;
  const std::size_t width = block.width = *std::max_element(entries.begin(), entries.end());
  block.index.assign(width * rows, 0);
  block.value.assign(width * rows, 0.0);
  std::fill(entries.begin(), entries.end(), 0);
  for (int index = 1; index < length(columns); ++index) {
    const Column& column = columns[index];
    for (int at = 0; at < length(column.rows); ++at) {
      const std::size_t place = column.rows[at] * width + entries[column.rows[at]]++;
      block.index[place] = index;
      block.value[place] = column.values[at];
    }
  }
  return block;
}

// The same for columns of zeros and ones, each less its commoner value, which goes to `commoner`.
Block indicators_by_rows(const Covariates& covariates, int rows, Vector& commoner) {
  Block block;
  {
    Indices entries(rows, 0);
    for (int index = 0; index < covariates.count; ++index) {
      allow_interrupt();
      const double* column = covariates.column(index);
      const double usual = 2 * dot(column, column, rows) > rows ? 1 : 0;
      for (int row = 0; row < rows; ++row) entries[row] += column[row] != usual;
      commoner.push_back(usual);
    }
    block.width = *std::max_element(entries.begin(), entries.end());
  }
  const std::size_t width = block.width;
  // Zeros come at random, so the loop never branches, and writes past the last entry of a row.
  block.index.assign(width * rows + 1, 0);
  block.value.assign(width * rows + 1, 0.0);
  for (int row = 0; row < rows; ++row) {
    allow_interrupt_at(row);
    const int source = covariates.place_of(row);
    const int ahead = covariates.place_of(row + std::min(kRowsAhead, rows - 1 - row));
    std::size_t place = row * width;
    for (int index = 0; index < covariates.count; ++index) {
      __builtin_prefetch(covariates.column(index) + ahead);
      const double value = covariates.column(index)[source] - commoner[index];
      block.index[place] = value != 0 ? index + 1 : 0;
      block.value[place] = value;
      place += value != 0;
    }
  }
  return block;
}

}  // namespace

LinearColumns::LinearColumns(const Data& data, bool has_intercept) {
  if (!has_intercept) return;
  const Covariates& covariates = data.covariates;
  // Columns of zeros and ones are either dependent or far from it.
  if (!std::all_of(covariates.values, covariates.column(covariates.count),
                   [](double value) { return value * value == value; })) {
    separate(data);
    return;
  }
  Vector commoner;
  rows_ = indicators_by_rows(covariates, data.size, commoner);
  recipes_.emplace_back();
  for (const double value : commoner) recipes_.push_back({-value});
}

void LinearColumns::separate(const Data& data) {
  const Covariates& covariates = data.covariates;
  Separator separator(data);
  std::vector<Column> columns;
  Vector values(data.size, 1.0);
  for (int index = 0; index <= covariates.count; ++index) {
    allow_interrupt();
    Vector recipe;
    if (index > 0) {
      const double* column = covariates.column(index - 1);
      for (int row = 0; row < data.size; ++row) values[row] = column[covariates.place_of(row)];
      recipe = {-centre_of(data, values)};
    }
    const double rounding = kRounding * squares_of(data, values.data());
    for (int row = 0; index > 0 && recipe[0] != 0 && row < data.size; ++row)
      values[row] += recipe[0];
    const Vector multiples = separator.add(columns, rounding, values);
    for (int earlier = 0; earlier < length(multiples); ++earlier) {
      if (multiples[earlier] == 0) continue;
      recipe.resize(index, 0.0);
      recipe[earlier] -= multiples[earlier];
      for (int part = 0; part < length(recipes_[earlier]); ++part)
        recipe[part] -= multiples[earlier] * recipes_[earlier][part];
    }
    const bool is_lost = squares_of(data, values.data()) <= rounding;
    columns.push_back(is_lost ? Column() : sparse_from(values));
    recipes_.push_back(std::move(recipe));
  }
  rows_ = by_rows(columns, data.size);
}

void LinearColumns::fill(int first, int count, int offset, Block& block) const {
  const std::size_t stored = rows_.width;
  block.width = rows_.width + 1;
  block.is_run = false;
  block.index.resize(count * (stored + 1));
  block.value.resize(block.index.size());
  int* index = block.index.data();
  double* value = block.value.data();
  for (std::size_t at = first * stored; count > 0; --count) {
    *index++ = offset;
    *value++ = 1;
    for (const std::size_t end = at + stored; at < end; ++at) {
      *index++ = offset + rows_.index[at];
      *value++ = rows_.value[at];
    }
  }
}

Vector LinearColumns::coefficients_of(const double* variables) const {
  Vector coefficients(variables, variables + size());
  for (int column = 0; column < size(); ++column) {
    for (int part = 0; part < length(recipes_[column]); ++part)
      coefficients[part] += recipes_[column][part] * variables[column];
  }
  return coefficients;
}

Vector LinearColumns::in_variables(const Vector& weights) const {
  Vector result = weights;
  for (int column = 0; column < size(); ++column)
    result[column] += dot(recipes_[column].data(), weights.data(), length(recipes_[column]));
  return result;
}

}  // namespace knotwise
