#include "model/design.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.h"
#include "base/threads.h"
#include "model/block_products.h"

namespace knotwise {
namespace {

// The columns are evaluated at so many rows at a time, which stay in the nearest cache.
constexpr int kChunk = 128;
// Rows are dealt out in runs to this many sums, whatever the number of threads, as long as copies
// of the matrix are cheap.
constexpr int kSums = 4;
constexpr int kMostCopiedSize = 500;
// A run has at most so many rows and so many products, after which an interrupt is allowed.
constexpr int kLongestRun = 1 << 15;
constexpr double kMostProducts = 1e8;

// Calls work(first, count, blocks) on all rows, where `blocks` is the thread's own to fill.
template <class Work>
void for_each_chunk(int rows, int threads, Work work) {
  const Chunks shares(rows);
  for_each_task(shares.count(), threads, [&](int share) {
    std::vector<Block> blocks;
    for (int first = shares.begin(share); first < shares.end(share); first += kChunk) {
      work(first, std::min(kChunk, shares.end(share) - first), blocks);
    }
  });
}

}  // namespace

Design::Design(const Model& model, const std::vector<Smooth>& smooths, bool with_knots, int threads)
    : model_(model),
      with_knots_(with_knots),
      threads_(threads),
      sequence_(smooths.size()),
      offsets_(smooths.size()) {
  for (const Smooth& smooth : smooths) bases_.emplace_back(smooth, with_knots);
  std::iota(sequence_.begin(), sequence_.end(), 0);
  const auto largest = std::max_element(sequence_.begin(), sequence_.end(), [&](int a, int b) {
    return bases_[a].size() < bases_[b].size();
  });
  std::rotate(sequence_.begin(), largest, largest + 1);
  for (const int term : sequence_) {
    offsets_[term] = intercept_;
    intercept_ += bases_[term].size();
  }
}

int Design::owner(int variable) const {
  for (const int term : sequence_) {
    if (variable < offsets_[term] + bases_[term].size()) return term;
  }
  return -1;
}

Vector Design::gather(const std::vector<Smooth>& smooths, const Vector& linear) const {
  Vector variables;
  for (const int term : sequence_) {
    const Vector own = bases_[term].variables_of(smooths[term].coef);
    variables.insert(variables.end(), own.begin(), own.end());
  }
  variables.insert(variables.end(), linear.begin(), linear.end());
  return variables;
}

void Design::scatter(const Vector& variables, std::vector<Smooth>& smooths, Vector& linear) const {
  for (int term = 0; term < length(smooths); ++term) {
    const Indices& own = bases_[term].coef_variables();
    smooths[term].coef.resize(own.size());
    for (int at = 0; at < length(own); ++at)
      smooths[term].coef[at] = variables[offsets_[term] + own[at]];
  }
  linear.assign(variables.begin() + intercept_, variables.end());
}

Skyline Design::matrix_of(const std::vector<Skyline>& blocks) const {
  const Skyline& band = blocks[sequence_[0]];
  Indices first(size(), 0);
  for (int i = 0; i < band.size(); ++i) first[i] = band.first(i);
  Skyline matrix;
  matrix.reset(first);
  for (int term = 0; term < length(blocks); ++term) {
    const Skyline& block = blocks[term];
    for (int i = 0; i < block.size(); ++i) {
      std::copy(block.row(i) + block.first(i), block.row(i) + i + 1,
                matrix.row(offsets_[term] + i) + offsets_[term] + block.first(i));
    }
  }
  return matrix;
}

// In the order of the variables, so that a later block's products with an earlier one lie in rows.
void Design::fill(int first, int count, std::vector<Block>& blocks) const {
  blocks.resize(sequence_.size() + (model_.is_lone_term() ? 0 : 1));
  for (int at = 0; at < length(sequence_); ++at) {
    const int term = sequence_[at];
    bases_[term].fill_inside(model_.terms[term]->variables().data(), first, count, offsets_[term],
                             blocks[at]);
  }
  if (!model_.is_lone_term()) model_.linear.fill(first, count, intercept_, blocks.back());
}

int Design::rows_at_once() const {
  std::vector<Block> blocks;
  fill(0, 1, blocks);
  double width = 0;
  for (const Block& block : blocks) width += block.width;
  return static_cast<int>(std::clamp<double>(kMostProducts / square(width), kChunk, kLongestRun));
}

void Design::add_products(const double* weights, const double* score, bool with_own,
                          Skyline& matrix, Vector& rhs) const {
  if (model_.is_lone_term() && !with_own) return;
  const std::ptrdiff_t rows = model_.data.size;
  const std::ptrdiff_t run = rows_at_once();
  const int sums = rows > run && size() <= kMostCopiedSize ? kSums : 1;
  std::vector<Skyline> matrices(sums - 1, matrix.zeroed());
  std::vector<Vector> sides(sums - 1, Vector(rhs.size(), 0.0));
  for (std::ptrdiff_t start = 0; start < rows; start += sums * run) {
    allow_interrupt();
    const std::ptrdiff_t share = (std::min(sums * run, rows - start) + sums - 1) / sums;
    for_each_task(sums, threads_, [&](int sum) {
      Skyline& target = sum == 0 ? matrix : matrices[sum - 1];
      std::vector<Block> blocks;
      const std::ptrdiff_t last = std::min(start + (sum + 1) * share, rows);
      for (std::ptrdiff_t first = start + sum * share; first < last; first += kChunk) {
        fill(first, std::min<std::ptrdiff_t>(kChunk, last - first), blocks);
        const double* w = weights == nullptr ? nullptr : weights + first;
        for (int a = 0; a < length(blocks); ++a) {
          if (with_own || a == length(sequence_)) add_own_products(blocks[a], w, target);
          for (int b = 0; b < a; ++b) add_cross_products(blocks[a], blocks[b], w, target);
          if (score != nullptr)
            add_transposed(blocks[a], score + first, sum == 0 ? rhs : sides[sum - 1]);
        }
      }
    });
  }
  for (int sum = 0; sum + 1 < sums; ++sum) {
    matrix.add(matrices[sum], 1);
    for (int i = 0; i < length(rhs); ++i) rhs[i] += sides[sum][i];
  }
}

void Design::append_row(int row, double factor, std::vector<Block>& blocks, Indices& index,
                        Vector& value) const {
  fill(row, 1, blocks);
  for (const Block& block : blocks) {
    for (int i = 0; i < block.width; ++i) {
      index.push_back(block.is_run ? block.index[0] + i : block.index[i]);
      value.push_back(factor * block.value[i]);
    }
  }
}

Vector Design::transposed_times(const double* values) const {
  Vector sums(size(), 0.0);
  for_each_chunk(model_.data.size, 1, [&](int first, int count, std::vector<Block>& blocks) {
    fill(first, count, blocks);
    for (const Block& block : blocks) add_transposed(block, values + first, sums);
  });
  return sums;
}

void Design::multiply(const Vector& variables, Vector& values) const {
  values.assign(model_.data.size, 0.0);
  for_each_chunk(length(values), threads_, [&](int first, int count, std::vector<Block>& blocks) {
    fill(first, count, blocks);
    for (const Block& block : blocks) add_multiplied(block, variables, &values[first]);
  });
}

Vector Design::means(const Skyline& products) const {
  Vector means(intercept_, 0.0);
  if (model_.is_lone_term()) return means;
  const double* sums = products.row(intercept_);
  for (int term = 0; term < length(bases_); ++term) {
    if (model_.terms[term]->level() != Level::kShared) continue;
    for (int variable = offsets_[term]; variable < offsets_[term] + bases_[term].size(); ++variable)
      means[variable] = sums[variable] / sums[intercept_];
  }
  return means;
}

// The coefficient with the most data under it leaves the best conditioned system.
Indices Design::spare_levels(const Vector& means) const {
  Indices spare;
  if (model_.terms[0]->level() == Level::kCarried) spare.push_back(intercept_);
  for (int term = 0; !model_.is_lone_term() && term < length(bases_); ++term) {
    if (model_.terms[term]->level() != Level::kShared) continue;
    const Indices& own = bases_[term].coef_variables();
    const double* share = &means[offsets_[term]];
    spare.push_back(offsets_[term] + *std::max_element(own.begin(), own.end(), [&](int a, int b) {
                      return share[a] < share[b];
                    }));
  }
  return spare;
}

Vector Design::level_of_first(const Vector& means) const {
  Vector level = means;
  std::fill_n(&level[offsets_[0]], bases_[0].size(), 0.0);
  Vector intercept(model_.linear.size(), 0.0);
  if (!intercept.empty()) intercept[0] = 1;
  for (const double weight : model_.linear.in_variables(intercept)) level.push_back(weight);
  return level;
}

JointShape Design::shape(const std::vector<Smooth>& smooths, const Vector& level, double gain,
                         double scale, const Indices& held) const {
  JointShape joint;
  std::vector<char> is_held(size(), 0);
  for (const int variable : held) is_held[variable] = 1;
  for (int term = 0; term < length(smooths); ++term) {
    if (!smooths[term].shaped) continue;
    const bool has_level =
        !model_.is_lone_term() && model_.terms[term]->bounds_level() && model_.shows_level(term);
    Smooth smooth = smooths[term];
    for (double& coef : smooth.coef) coef += has_level ? gain : 0;
    Constraints rows;
    std::vector<Condition> conditions;
    model_.terms[term]->constrain(smooth, with_knots_, scale, rows, conditions);
    std::vector<char> is_coef(bases_[term].size(), 0);
    for (const int variable : bases_[term].coef_variables()) is_coef[variable] = 1;
    for (int row = 0; row < rows.size(); ++row) {
      Indices index;
      Vector value;
      const auto add = [&](int variable, double entry) {
        if (entry == 0 || is_held[variable] != 0) return;
        index.push_back(variable);
        value.push_back(entry);
      };
      double on_level = 0;
      for (int i = 0; i < rows.count(row); ++i) {
        add(offsets_[term] + rows.index(row)[i], rows.value(row)[i]);
        on_level += is_coef[rows.index(row)[i]] * rows.value(row)[i];
      }
      Constraints::Limit limit = rows.limit(row);
      const Condition& condition = conditions[limit.condition];
      const bool bounds_value = has_level && condition.functional.deriv == 0 && !condition.is_jump;
      for (int variable = 0; bounds_value && variable < size(); ++variable)
        add(variable, on_level * level[variable]);
      limit.condition = length(joint.conditions);
      joint.conditions.emplace_back(term, condition);
      joint.rows.add(index.data(), value.data(), length(index), 1, limit);
    }
  }
  return joint;
}

void add_term(const Term& term, const Smooth& smooth, double factor, int threads, Vector& values) {
  const TermBasis basis(smooth, false);
  Vector variables = basis.variables_of(smooth.coef);
  for (double& variable : variables) variable *= factor;
  for_each_chunk(length(values), threads, [&](int first, int count, std::vector<Block>& blocks) {
    blocks.resize(1);
    basis.fill_inside(term.variables().data(), first, count, 0, blocks[0]);
    add_multiplied(blocks[0], variables, &values[first]);
  });
}

}  // namespace knotwise
