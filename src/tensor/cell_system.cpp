#include "tensor/cell_system.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// Up to this product of the axes' stiffness, the data survive the rounding of the mixed penalty.
constexpr double kMostJointStiffness = 1e11;
// Blocks of this multiple of sqrt(points * held spans) balance the merging of whole blocks against
// the loose points at the ends of a strip. Fewer than kLeastBlocks do not repay their cost.
constexpr double kBlockScale = 1.5;
constexpr double kLeastBlocks = 20;

// The products of B-splines a and b <= a of a span, in that order, as polynomials `width` long.
void pair_products(const Basis& basis, int span, int width, double* products) {
  const int order = basis.order();
  const double* splines = basis.spans.basis(span);
  for (int a = 0; a < order; ++a) {
    for (int b = 0; b <= a; ++b, products += width) {
      std::fill_n(products, width, 0.0);
      for (int p = 0; p < order; ++p) {
        for (int q = 0; q < order; ++q)
          products[p + q] += splines[a * order + p] * splines[b * order + q];
      }
    }
  }
}

}  // namespace

CellSystem::CellSystem(const Field& field, int axis, const Ruling& held, const SurfaceShape& shape)
    : field_(field), axis_(axis), shape_(shape), cell_(field.cell_shape()) {
  field.margin(1 - axis).build(held, nullptr, kFitPivot, held_.basis);
  held_.locate(field.margin(1 - axis).sites());
  strip_size_ = held_.basis.n_spans() * cell_.size();
}

void CellSystem::penalize_held(double lambda) {
  field_.margin(1 - axis_).build({held().tau(), lambda}, nullptr, kFitPivot, held_.basis);
}

void CellSystem::prepare_for_search() {
  const Sites sites = field_.margin(axis_).sites();
  const double points = kBlockScale * std::sqrt(field_.observations() * held().n_spans());
  if (field_.observations() < kLeastBlocks * points) return;
  block_sites_ = static_cast<int>(std::ceil(points * sites.size / field_.observations()));
  const int blocks = (sites.size - 1) / block_sites_;
  blocks_.assign(blocks * strip_size_, 0.0);
  for (int block = 0; block < blocks; ++block) {
    allow_interrupt();
    const int first = block * block_sites_;
    const int last = first + block_sites_;
    field_.add_strip({axis_, first, last, {sites.x[first], sites.x[last]}}, held_,
                     &blocks_[block * strip_size_]);
  }
}

template <int Width>
void CellSystem::add_block(int block, const Frame& frame, double* cells) const {
  const double* ends =
      field_.margin(axis_).sites().x + static_cast<std::size_t>(block) * block_sites_;
  const double stretch = (ends[block_sites_] - ends[0]) / 2 * frame.slope();
  const double shift = frame(ends[0]) + stretch;
  // Row p holds the coefficients of (shift + stretch * u)^p.
  double power[2 * Width][2 * Width] = {{1}};
  for (int p = 1; p < 2 * Width - 1; ++p) {
    for (int r = 0; r <= p; ++r)
      power[p][r] = shift * power[p - 1][r] + (r > 0 ? stretch * power[p - 1][r - 1] : 0);
  }
  const auto merge = [&](auto columns, int rows, const double* source, double* target) {
    constexpr int kColumns = columns();
    for (int p = 0; p < rows; ++p) {
      double sum[kColumns] = {};
      for (int r = 0; r <= p; ++r) {
        KNOTWISE_UNROLL
        for (int q = 0; q < kColumns; ++q) sum[q] += power[p][r] * source[r * kColumns + q];
      }
      for (int q = 0; q < kColumns; ++q) target[p * kColumns + q] += sum[q];
    }
  };
  const double* source = &blocks_[block * strip_size_];
  for (std::size_t at = 0; at < strip_size_; at += cell_.size()) {
    const std::size_t response = at + cell_.response_at(0, 0);
    merge(std::integral_constant<int, 2 * Width>{}, 2 * Width - 1, source + at, cells + at);
    merge(std::integral_constant<int, Width>{}, Width, source + response, cells + response);
  }
}

void CellSystem::add_strip(Strip strip, double* cells) const {
  const int first = block_sites_ > 0 ? (strip.first + block_sites_ - 1) / block_sites_ : 0;
  const int last = block_sites_ > 0 ? (strip.last - 1) / block_sites_ : 0;
  if (first < last) {
    field_.add_strip({axis_, strip.first, first * block_sites_, strip.frame}, held_, cells);
    for (int block = first; block < last; ++block) {
      with_width(cell_, [&](auto width) { add_block<width()>(block, strip.frame, cells); });
    }
    strip.first = last * block_sites_;
  }
  field_.add_strip(strip, held_, cells);
}

void CellSystem::gather(const CellSolution* similar, CellSolution& solution) const {
  const Basis& main = solution.main;
  solution.cells.assign(main.n_spans() * strip_size_, 0.0);
  for (int span = 0; span < main.n_spans(); ++span) {
    if (main.is_empty(span)) continue;
    double* cells = &solution.cells[span * strip_size_];
    const int old = main.twin(span, similar == nullptr ? nullptr : &similar->main);
    if (old >= 0) {
      std::copy_n(&similar->cells[old * strip_size_], strip_size_, cells);
    } else {
      allow_interrupt();
      add_strip(
          {axis_, main.spans.first_site[span], main.spans.first_site[span + 1], main.frame(span)},
          cells);
    }
  }
}

// The distinct entries of the data's matrix, by main B-spline, distance to a second one before it,
// and the same two for the held axis.
template <int Width>
Vector CellSystem::data_bands(const CellSolution& solution) const {
  constexpr int kLong = 2 * Width;
  constexpr std::size_t kPairs = Width * (Width + 1) / 2 * kLong;
  const Basis& main = solution.main;
  const int order = held().order();
  const std::size_t stride = static_cast<std::size_t>(held().size()) * order;
  Vector bands(stride * main.size() * main.order(), 0.0);
  Vector held_pairs(held().n_spans() * kPairs);
  for (int span = 0; span < held().n_spans(); ++span)
    pair_products(held(), span, kLong, &held_pairs[span * kPairs]);
  const auto add_cell = [&](const double* pair, const double* moments, int across, double* band) {
    Pair sums[Width] = {};
    for (int p = 0; p < kLong - 1; ++p) {
      KNOTWISE_UNROLL
      for (int q = 0; q < Width; ++q) sums[q] += pair[p] * load_pair(moments + p * kLong + 2 * q);
    }
    const double* other = &held_pairs[across * kPairs];
    for (int c = 0; c < order; ++c) {
      for (int d = 0; d <= c; ++d, other += kLong) {
        Pair entry{};
        KNOTWISE_UNROLL
        for (int q = 0; q < Width; ++q) entry += sums[q] * load_pair(other + 2 * q);
        band[(across + c) * order + c - d] += entry[0] + entry[1];
      }
    }
  };
  for (int span = 0; span < main.n_spans(); ++span) {
    double pairs[kPairs];
    pair_products(main, span, kLong, pairs);
    for (int across = 0; across < held().n_spans(); ++across) {
      const double* moments = cell(solution, span, across);
      const double* pair = pairs;
      for (int a = 0; moments[0] > 0 && a < main.order(); ++a) {
        for (int b = 0; b <= a; ++b, pair += kLong) {
          add_cell(pair, moments, across, &bands[((span + a) * main.order() + a - b) * stride]);
        }
      }
    }
  }
  return bands;
}

double CellSystem::mixed_share(const Basis& main) const {
  if (main.at_limit || held().at_limit) return 0;
  return square(std::min(kMostJointStiffness / (main.stiffness() * held().stiffness()), 1.0));
}

void CellSystem::assemble(const CellSolution& solution, bool with_data, Skyline& matrix) const {
  const Basis& main = solution.main;
  const int size = held().size();
  const int reach = held().degree();
  Vector bands;
  if (with_data) with_width(cell_, [&](auto width) { bands = data_bands<width()>(solution); });
  const Skyline main_rough = main.roughness();
  const Skyline held_rough = held().roughness();
  Skyline held_matrix = held().matrix();
  held_matrix.add(held_rough, mixed_share(main) - 1);
  matrix.reset_band(main.size() * size, main.degree() * size + reach);
  for (int i = 0; i < main.size(); ++i) {
    for (int k = std::max(i - main.degree(), 0); k <= i; ++k) {
      const double rough = field_.density() * main_rough.at(i, k);
      const double gram = field_.density() * main.matrix().at(i, k) - rough;
      const std::size_t band = static_cast<std::size_t>(i * main.order() + i - k) * size;
      for (int j = 0; j < size; ++j) {
        for (int l = std::max(j - reach, 0); l <= j; ++l) {
          const double entry = rough * held_matrix.row(j)[l] + gram * held_rough.row(j)[l] +
                               (with_data ? bands[(band + j) * (reach + 1) + j - l] : 0);
          matrix.row(i * size + j)[k * size + l] = entry;
          if (k < i) matrix.row(i * size + l)[k * size + j] = entry;
        }
      }
    }
  }
}

void CellSystem::sum_rhs(CellSolution& solution) const {
  const Basis& main = solution.main;
  const int order = held().order();
  solution.rhs.assign(static_cast<std::size_t>(main.size()) * held().size(), 0.0);
  for (int span = 0; span < main.n_spans(); ++span) {
    for (int across = 0; across < held().n_spans(); ++across) {
      const double* moments = cell(solution, span, across);
      for (int c = 0; moments[0] > 0 && c < order; ++c) {
        Polynomial half{};
        for (int p = 0; p < main.order(); ++p) {
          half[p] =
              dot(moments + cell_.response_at(p, 0), held().spans.basis(across) + c * order, order);
        }
        for (int a = 0; a < main.order(); ++a) {
          solution.rhs[(span + a) * held().size() + across + c] +=
              dot(main.spans.basis(span) + a * main.order(), half.data(), main.order());
        }
      }
    }
  }
}

void CellSystem::constrain(const Vector& coef, Constraints& rows) const {
  const double spread = std::sqrt(field_.total_squares() / field_.total_weight());
  shape_rows(shape_, {1 - axis_, held().size(), field_.centre()}, coef, spread, rows);
}

Skyline CellSystem::held_inverse(const Indices& active) const {
  HeldSystem system;
  // Holding rows can lose a pivot only to rounding. The free inverse is then a safe bound.
  if (system.factor(matrix_, constraints_, active, 0) >= 0)
    system.factor(matrix_, constraints_, {}, 0);
  return system.inverse_band();
}

Outcome CellSystem::solve(const Ruling& main, const CellSolution* similar, double tolerance,
                          CellSolution& solution) {
  const Basis* like = similar == nullptr ? nullptr : &similar->main;
  if (!field_.margin(axis_).build(main, like, tolerance, solution.main) ||
      held().undetermined >= 0) {
    return Outcome::kSingular;
  }
  gather(similar, solution);
  assemble(solution, true, solution.factors);
  if (!shape_.empty()) matrix_ = solution.factors;
  const Vector floor(solution.factors.size(),
                     kPivotFloor * field_.total_weight() / field_.observations());
  if (solution.factors.factor(tolerance, floor.data()) >= 0) return Outcome::kSingular;
  sum_rhs(solution);
  solution.coef = solution.rhs;
  solution.factors.solve(solution.coef.data());
  solution.objective = field_.total_squares() -
                       dot(solution.rhs.data(), solution.coef.data(), length(solution.coef));
  if (shape_.empty()) return Outcome::kSolved;

  constrain(Vector(solution.coef.size(), 0.0), constraints_);
  const bool warm = similar != nullptr && similar->coef.size() == solution.coef.size();
  if (!program_.solve(matrix_, solution.factors, constraints_, warm ? similar->active : Indices(),
                      solution.coef)) {
    return Outcome::kInfeasible;
  }
  solution.active = program_.active();
  solution.objective += program_.excess();
  return Outcome::kSolved;
}

}  // namespace knotwise
