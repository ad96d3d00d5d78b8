#include "linalg/quadratic_program.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "linalg/block_pivoting.h"
#include "linalg/interior_point.h"

namespace knotwise {
namespace {

// The remainder of a unit row below which it may depend on the held ones, and below which it does.
constexpr double kNearlyDependent = 1e-9;
constexpr double kFullyDependent = 1e-15;
// A step that would multiply the excess by more than this is one of rounding.
constexpr double kWildGrowth = 1e6;
// A dependent row that misses by no more than this many tolerances holds, but for rounding.
constexpr double kSlight = 1e3;
// The same for the last look at all rows, by which time later steps have added their rounding.
constexpr double kFinalSlack = 10 * kSlight;
// Rows with a smaller share in a contradiction are in it by rounding.
constexpr double kLeastBlame = 1e-7;
// Each step raises the objective, so in exact arithmetic no active set recurs. If rounding makes
// the steps go round, they start again from a fresh factorisation with tolerances this much wider.
constexpr double kLeniencies[] = {1, 10, 100};
// Two points are the same if the square of their distance is below this share of the excess.
constexpr double kSamePoint = 1e-12;
// Steps between two checks for an interrupt, which cost as much as a step of a small problem.
constexpr int kStepsPerCheck = 4;

// Far more than the one step a variable that is usual.
int most_steps(int size) { return 30 + 3 * size; }

// Up to about this many rows, dense updates are quicker than factoring the band a dozen times.
// Their costs go with the squares of the rows and of the width; the constants are measured.
int few_rows(const Skyline& matrix) {
  constexpr int kRowsForOverhead = 24;
  constexpr int kRowsPerWidth = 6;
  return kRowsForOverhead + kRowsPerWidth * static_cast<int>(matrix.entries() / matrix.size());
}

}  // namespace

bool QuadraticProgram::solve(const Skyline& matrix, const Skyline& factors, const Constraints& rows,
                             const Indices& guess, Vector& x) {
  active_.clear();
  conflict_.clear();
  excess_ = 0;
  int violated = 0;
  for (int row = 0; row < rows.size(); ++row) violated += rows.is_violated(row, x) ? 1 : 0;
  if (violated == 0) return true;
  program_.matrix = &matrix;
  program_.factors = &factors;
  program_.rows = &rows;
  program_.free_minimum = x;
  for (const int row : guess) {
    if (row < rows.size()) active_.push_back(row);
  }

  const int few = few_rows(matrix);
  Ending ending = Ending::kUnfinished;
  if ((active_.empty() ? violated : length(active_)) <= few) ending = solve_dense(2 * few, 1, x);
  if (ending == Ending::kUnfinished) ending = solve_banded(x);
  for (const double leniency : kLeniencies) {
    if (ending == Ending::kUnfinished) ending = solve_dense(matrix.size(), leniency, x);
  }
  if (ending == Ending::kSolved) excess_ = program_.excess(x);
  return ending == Ending::kSolved;
}

QuadraticProgram::Ending QuadraticProgram::solve_dense(int most_rows, double leniency, Vector& x) {
  leniency_ = leniency;
  dense_.limit_to(most_rows);
  dense_.begin(program_);
  dense_.hold(active_);
  const Ending ending = ascend(dense_, x);
  active_ = dense_.held();
  return ending;
}

QuadraticProgram::Ending QuadraticProgram::solve_banded(Vector& x) {
  leniency_ = 1;
  banded_.begin(program_);
  std::sort(active_.begin(), active_.end());
  banded_.hold(active_);
  bool is_done = false;
  if (!pivot_in_blocks(program_, banded_)) {
    InteriorPoint interior(program_);
    const bool converged = interior.solve();
    const Indices& binding = interior.binding();
    banded_.hold(binding);
    // If the binding rows depend on each other, those that are kept may pull the wrong way even at
    // the minimum, and sorting that out would take a step for each.
    is_done = converged && banded_.held() != binding && reaches(interior.x(), x);
    if (!is_done) pivot_in_blocks(program_, banded_);
  }
  const Ending ending = is_done ? Ending::kSolved : ascend(banded_, x);
  active_ = banded_.held();
  return ending;
}

// Puts x at the minimum on the banded set's rows. True if that is `minimum`, and all rows hold.
bool QuadraticProgram::reaches(const Vector& minimum, Vector& x) {
  banded_.minimum(x, multipliers_);
  banded_.meet(x);
  pass_over({});
  return banded_.is_sound() && most_violated(x, kFinalSlack) < 0 &&
         program_.squared_distance(x, minimum) <= kSamePoint * program_.excess(x);
}

// From the rows that the set holds to the minimum, a violated row at a time.
QuadraticProgram::Ending QuadraticProgram::ascend(WorkingSet& set, Vector& x) {
  release_pulling_rows(set, x);
  pass_over(set.held());
  for (int step = 1; step <= most_steps(program_.size()) && set.is_sound(); ++step) {
    if (step % kStepsPerCheck == 0) allow_interrupt();
    int row = most_violated(x, leniency_);
    if (row < 0) {
      set.meet(x);  // takes out the rounding that has built up
      row = most_violated(x, leniency_);
    }
    if (row < 0) {
      pass_over({});
      const bool holds = set.is_sound() && most_violated(x, kFinalSlack * leniency_) < 0;
      return holds ? Ending::kSolved : Ending::kUnfinished;
    }
    const Ending ending = enforce(set, row, x);
    if (ending != Ending::kSolved) return ending;
    passed_over_[row] = 1;
  }
  return Ending::kUnfinished;
}

// Lets go of inequalities until none pulls the wrong way, and puts x at the minimum of the rest.
void QuadraticProgram::release_pulling_rows(WorkingSet& set, Vector& x) {
  for (int before = -1; length(set.held()) != before;) {
    before = length(set.held());
    set.minimum(x, multipliers_);
    for (int at = before - 1; at >= 0; --at) {
      if (multipliers_[at] >= 0 || program_.rows->limit(set.held()[at]).equality) continue;
      allow_interrupt();
      set.drop(at);
    }
  }
}

int QuadraticProgram::most_violated(const Vector& x, double leniency) const {
  const Constraints& rows = *program_.rows;
  int worst = -1;
  double worst_ratio = leniency;
  for (int row = 0; row < rows.size(); ++row) {
    if (passed_over_[row] != 0) continue;
    const double violation = rows.violation(row, x);
    if (violation > worst_ratio * rows.limit(row).tolerance) {
      worst = row;
      worst_ratio = violation / rows.limit(row).tolerance;
    }
  }
  return worst;
}

// Pushes along the row until it holds, and lets go of each held row whose multiplier reaches zero.
// The free minimum of an ill-conditioned problem can be vast. Moving x by increments, rather than
// from there each time, lets later steps correct what earlier ones lost to cancellation.
QuadraticProgram::Ending QuadraticProgram::enforce(WorkingSet& set, int row, Vector& x) {
  const Constraints& rows = *program_.rows;
  const double sign = rows.shortfall(row, x) > 0 ? 1 : -1;
  const bool slight = rows.violation(row, x) <= kSlight * leniency_ * rows.limit(row).tolerance;
  for (double multiplier = 0;; allow_interrupt()) {
    set.respond(row, sign, response_);
    if (!set.is_sound()) return Ending::kUnfinished;
    if (response_.remainder <= kNearlyDependent && slight && multiplier == 0) break;
    const double missing = std::max(sign * rows.shortfall(row, x), 0.0) * response_.scale;
    const bool dependent = is_dependent(missing, x);
    double stride = dependent ? kInfinity : missing / square(response_.remainder);
    const int yielding = first_to_yield(set.held(), dependent ? kNearlyDependent : 0, stride);
    if (stride == kInfinity) {
      record_conflict(set.held(), row);
      return Ending::kConflict;
    }
    if (!dependent) add_multiple(x.data(), response_.direction.data(), stride, length(x));
    add_multiple(multipliers_.data(), response_.shares.data(), -stride, length(multipliers_));
    multiplier += stride;
    if (yielding < 0) {
      set.append(row);
      multipliers_.push_back(multiplier);
      break;
    }
    set.drop(yielding);
    multipliers_.erase(multipliers_.begin() + yielding);
    pass_over(set.held());  // what the old set implied, the new one may not
  }
  return Ending::kSolved;
}

// Rows at crowded knots are nearly dependent in earnest. They differ from rows that are so by
// rounding in that a step of ordinary length meets them.
bool QuadraticProgram::is_dependent(double missing, const Vector& x) const {
  const double remainder = response_.remainder;
  return remainder <= kNearlyDependent &&
         (remainder < kFullyDependent ||
          square(missing) > kWildGrowth * program_.excess(x) * square(remainder));
}

// The position of the inequality whose multiplier reaches zero first, which shortens the stride to
// that point; or -1.
int QuadraticProgram::first_to_yield(const Indices& held, double least_share,
                                     double& stride) const {
  int first = -1;
  for (int at = 0; at < length(held); ++at) {
    const double share = response_.shares[at];
    if (share > least_share && !program_.rows->limit(held[at]).equality &&
        multipliers_[at] < stride * share) {
      stride = std::max(multipliers_[at], 0.0) / share;
      first = at;
    }
  }
  return first;
}

void QuadraticProgram::pass_over(const Indices& held) {
  passed_over_.assign(program_.rows->size(), 0);
  for (const int row : held) passed_over_[row] = 1;
}

void QuadraticProgram::record_conflict(const Indices& held, int row) {
  conflict_ = {program_.rows->limit(row).condition};
  for (int at = 0; at < length(held); ++at) {
    if (std::abs(response_.shares[at]) > kLeastBlame) {
      conflict_.push_back(program_.rows->limit(held[at]).condition);
    }
  }
}

}  // namespace knotwise
