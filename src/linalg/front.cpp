#include "linalg/front.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// A row that others reduce to this share of its size depends on them, but for rounding.
constexpr double kDependent = 1e-10;
// A row that waits for the border stays in the front to the end, so it does so only if its entries
// in the band are below this share of those in the border.
constexpr double kBorderDiscount = 1e-3;
// Diagonal entries count as at least this share of the largest, so that scales stay finite.
constexpr double kLeastDiagonal = 1e-30;
// Loosening takes a step for each row. It waits until it frees this many variables more than that.
constexpr int kSpareVariables = 2;
// Columns between two checks for an interrupt, which cost about as much as a narrow column.
constexpr int kColumnsPerCheck = 32;

// Items by a key from 0 to size - 1, as linked lists that keep their order.
struct Buckets {
  template <class Key>
  Buckets(int size, int items, Key key) : head(size, -1), next(items) {
    for (int item = items - 1; item >= 0; --item) {
      int& first = head[key(item)];
      next[item] = first;
      first = item;
    }
  }

  Indices head;
  Indices next;
};

}  // namespace

int Front::eliminate(const Skyline& matrix, const Constraints& rows, const Indices& held,
                     double tolerance, Elimination& result) {
  begin(matrix, result);
  const int size = matrix.size();
  const Buckets entering(size, size, [&](int variable) { return matrix.first(variable); });
  const Buckets starting(size, length(held), [&](int place) {
    const int* index = rows.index(held[place]);
    const int count = rows.count(held[place]);
    return count == 0 ? 0 : *std::min_element(index, index + count);
  });
  for (summed_ = 0; summed_ < size; ++summed_) {
    if ((summed_ + 1) % kColumnsPerCheck == 0) allow_interrupt();
    for (int i = entering.head[summed_]; i >= 0; i = entering.next[i]) position_of(i);
    take_column();
    for (int place = starting.head[summed_]; place >= 0; place = starting.next[place]) {
      take_row(rows, held[place], place);
    }
    use_ready_rows();
    if (waiting_ > 2 * n_rows_ + kSpareVariables && n_rows_ > 0) loosen();
    const int undetermined = minimise_loose_variables(tolerance);
    if (undetermined >= 0) return undetermined;
  }
  return -1;
}

void Front::begin(const Skyline& matrix, Elimination& result) {
  matrix_ = &matrix;
  result_ = &result;
  result.steps.clear();
  result.variables.clear();
  result.multipliers.clear();
  result.columns.clear();
  result.shares.clear();
  border_ = matrix.border();
  waiting_ = n_rows_ = 0;
  least_diagonal_ = std::numeric_limits<double>::min();
  for (int i = 0; i < matrix.size(); ++i) {
    least_diagonal_ = std::max(least_diagonal_, kLeastDiagonal * matrix.at(i, i));
  }
  quadratic_.resize(0);
  members_.clear();
  position_.assign(matrix.size(), -1);
}

// Brings the variable into the front, if it is not there yet.
int Front::position_of(int variable) {
  if (position_[variable] >= 0) return position_[variable];
  const double diagonal = matrix_->at(variable, variable);
  members_.push_back({variable, 1 / std::sqrt(std::max(diagonal, least_diagonal_)), diagonal});
  quadratic_.resize(length(members_));
  for (int index = 0; index < n_rows_; ++index) rows_[index].entries.push_back(0);
  return position_[variable] = length(members_) - 1;
}

void Front::take_column() {
  const int own = position_[summed_];
  for (int k = 0; k < length(members_); ++k) {
    const int variable = members_[k].variable;
    if (variable >= summed_ && matrix_->first(variable) <= summed_) {
      quadratic_.at(k, own) += matrix_->row(variable)[summed_];
    }
  }
  ++waiting_;
}

void Front::take_row(const Constraints& rows, int row, int place) {
  if (length(rows_) == n_rows_) rows_.emplace_back();
  Row& taken = rows_[n_rows_++];
  taken.place = place;
  taken.awaited = -1;
  taken.negligible = 0;
  taken.entries.assign(members_.size(), 0.0);
  for (int i = 0; i < rows.count(row); ++i) {
    if (rows.value(row)[i] == 0) continue;
    const int position = position_of(rows.index(row)[i]);
    taken.entries[position] += rows.value(row)[i];
    taken.negligible = std::max(taken.negligible, kDependent * scaled(taken, position));
  }
}

double Front::scaled(const Row& row, int position) const {
  return std::abs(row.entries[position]) * members_[position].scale;
}

// The position of the row's largest entry, or -1 if nothing is left of the row.
int Front::choose_pivot(const Row& row) const {
  int pivot = -1;
  double largest = 0;
  for (int k = 0; k < length(members_); ++k) {
    double size = scaled(row, k);
    if (size <= row.negligible) continue;
    if (summed_ < border_ && members_[k].variable >= border_) size *= kBorderDiscount;
    if (size > largest) {
      largest = size;
      pivot = k;
    }
  }
  return pivot;
}

// A row is ready once the variable of its largest entry is summed.
void Front::use_ready_rows() {
  for (int index = 0; index < n_rows_; ++index) {
    Row& row = rows_[index];
    if (row.awaited > summed_) continue;
    const int pivot = choose_pivot(row);
    if (pivot < 0) {
      retire_row(index--);
    } else if (is_summed(pivot)) {
      solve_row(index, pivot);
      index = -1;  // the earlier rows may have changed
    } else {
      row.awaited = members_[pivot].variable;
    }
  }
}

void Front::solve_row(int index, int pivot) {
  const int place = rows_[index].place;
  const double inverse = 1 / rows_[index].entries[pivot];
  multipliers_.swap(rows_[index].entries);
  for (double& multiplier : multipliers_) multiplier *= inverse;
  retire_row(index);
  load_column(pivot);
  Elimination::Step& step = record(Elimination::Kind::kFixed, pivot, inverse);
  step.row = place;
  result_->columns.insert(result_->columns.end(), column_.begin(), column_.end());
  for (int other = 0; other < n_rows_; ++other) {
    const Row& row = rows_[other];
    if (row.entries[pivot] != 0) result_->shares.push_back({row.place, row.entries[pivot]});
  }
  step.last_share = length(result_->shares);
  substitute(pivot);
  remove(pivot);
}

void Front::retire_row(int index) {
  --n_rows_;
  for (; index < n_rows_; ++index) std::swap(rows_[index], rows_[index + 1]);
}

// Eliminates the summed variables that no row touches. Returns one that is undetermined, or -1.
int Front::minimise_loose_variables(double tolerance) {
  for (int k = length(members_) - 1; k >= 0 && waiting_ > 0; --k) {
    const auto touches = [k](const Row& row) { return row.entries[k] != 0; };
    if (!is_summed(k) || std::any_of(rows_.begin(), rows_.begin() + n_rows_, touches)) continue;
    const double pivot = quadratic_.at(k, k);
    if (!(pivot > tolerance * members_[k].reference && pivot > 0 && pivot < kInfinity)) {
      return members_[k].variable;
    }
    minimise(k);
  }
  return -1;
}

void Front::minimise(int pivot) {
  load_column(pivot);
  const double inverse = 1 / column_[pivot];
  multipliers_ = column_;
  for (double& multiplier : multipliers_) multiplier *= inverse;
  record(Elimination::Kind::kMinimised, pivot, inverse);
  for (int i = 0; i < length(members_); ++i) {
    if (multipliers_[i] != 0)
      add_multiple(quadratic_.row(i), column_.data(), -multipliers_[i], i + 1);
  }
  remove(pivot);
}

// Along a run of rows, each hands its summed variables on to the next, and the front would grow.
// Here each row gathers its share of them into one new variable, which leaves the others loose.
void Front::loosen() {
  Indices loose;
  for (int k = 0; k < length(members_); ++k) {
    if (is_summed(k)) loose.push_back(k);
  }
  for (int index = 0; index < n_rows_; ++index) {
    Row& row = rows_[index];
    const auto largest = std::max_element(
        loose.begin(), loose.end(), [&](int a, int b) { return scaled(row, a) < scaled(row, b); });
    const int pivot = *largest;
    if (row.entries[pivot] == 0) continue;
    loose.erase(largest);
    multipliers_.assign(members_.size(), 0.0);
    for (const int k : loose) multipliers_[k] = row.entries[k] / row.entries[pivot];
    load_column(pivot);
    record(Elimination::Kind::kRenamed, pivot, 0);
    substitute(pivot);
    for (const int k : loose) row.entries[k] = 0;
  }
}

// Replaces x[pivot] by x[pivot] - multipliers' x, in the quadratic and in the rows.
void Front::substitute(int pivot) {
  const int size = length(members_);
  add_multiple(column_.data(), multipliers_.data(), -column_[pivot] / 2, size);
  for (int i = 0; i < size; ++i) {
    const double multiplier = multipliers_[i];
    if (multiplier == 0) continue;
    double* row = quadratic_.row(i);
    add_multiple(row, column_.data(), -multiplier, i + 1);
    for (int k = i; k < size; ++k) quadratic_.row(k)[i] -= multiplier * column_[k];
    members_[i].reference += square(multiplier) * members_[pivot].reference;
  }
  for (int index = 0; index < n_rows_; ++index) {
    Row& row = rows_[index];
    if (row.entries[pivot] == 0) continue;
    add_multiple(row.entries.data(), multipliers_.data(), -row.entries[pivot], size);
    row.awaited = -1;
  }
}

void Front::load_column(int pivot) {
  column_.resize(members_.size());
  for (int k = 0; k < length(members_); ++k) column_[k] = quadratic_.at(k, pivot);
}

Elimination::Step& Front::record(Elimination::Kind kind, int pivot, double inverse) {
  Elimination& result = *result_;
  const int shares = length(result.shares);
  result.steps.push_back({kind, pivot, length(members_), summed_, result.variables.size(), inverse,
                          -1, result.columns.size(), shares, shares});
  multipliers_[pivot] = 0;
  result.multipliers.insert(result.multipliers.end(), multipliers_.begin(), multipliers_.end());
  for (const Member& member : members_) result.variables.push_back(member.variable);
  return result.steps.back();
}

void Front::remove(int position) {
  const int last = length(members_) - 1;
  quadratic_.copy_variable(last, position);
  quadratic_.resize(last);
  members_[position] = members_[last];
  position_[members_[last].variable] = position;
  members_.pop_back();
  for (int index = 0; index < n_rows_; ++index) {
    Vector& entries = rows_[index].entries;
    entries[position] = entries[last];
    entries.pop_back();
  }
  --waiting_;
}

}  // namespace knotwise
