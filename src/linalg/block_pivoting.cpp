#include "linalg/block_pivoting.h"

#include <algorithm>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// By then the rounds have cost nearly as much as the interior-point method would.
constexpr int kMostRounds = 60;

Indices with_violated_rows(const Constraints& rows, const Indices& held, const Vector& x) {
  Indices next;
  for (int row = 0, at = 0; row < rows.size(); ++row) {
    const bool is_held = at < length(held) && held[at] == row;
    if (is_held) ++at;
    if (is_held || rows.is_violated(row, x)) next.push_back(row);
  }
  return next;
}

// One row too many makes a whole stretch of its neighbours pull the wrong way, so only those go
// that pull harder than the rows to either side.
Indices without_pulling_rows(const Constraints& rows, const Indices& held,
                             const Vector& multipliers) {
  const auto push = [&](int at) {
    return at < 0 || at == length(held) || rows.limit(held[at]).equality ? 0 : multipliers[at];
  };
  Indices next;
  for (int at = 0; at < length(held); ++at) {
    const bool pulls_hardest = push(at) < 0 && push(at) <= push(at - 1) && push(at) < push(at + 1);
    if (!pulls_hardest) next.push_back(held[at]);
  }
  return next;
}

}  // namespace

bool pivot_in_blocks(const Program& program, WorkingSet& set) {
  Vector x;
  Vector multipliers;
  for (int round = 0; round < kMostRounds; ++round) {
    allow_interrupt();
    set.minimum(x, multipliers);
    if (!set.is_sound()) return false;
    const Indices held = set.held();
    Indices next = with_violated_rows(*program.rows, held, x);
    if (next == held) next = without_pulling_rows(*program.rows, held, multipliers);
    if (next == held) return true;
    set.hold(next);
    if (set.held() == held) return false;  // the violated rows depend on the held ones
  }
  return false;
}

}  // namespace knotwise
