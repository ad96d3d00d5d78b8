#include "search/break_limits.h"

#include <algorithm>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// The profile of a jump is ragged, so its walk goes on until the rise is this many times the slack.
constexpr double kHopelessRise = 4;
// After so many gaps it takes them two at a time, and so on.
constexpr int kSingleGaps = 64;
// A corner's walk starts with this share of its room, doubles that, and halves the last step.
constexpr double kFirstStep = 1e-6;
constexpr int kHalvings = 10;

// Even a jump that cannot be moved past a site may lie anywhere between its neighbours.
Room gap_around(const Request& request, const Room& knots) {
  const Sites sites = request.sites();
  const int before = sites.below(knots.from) - 1;
  const int after = sites.below(knots.to);
  return {before >= 0 ? sites.x[before] : request.lower,
          after < sites.size ? sites.x[after] : request.problem.upper};
}

// `side` is -1 or 1.
double jump_limit(BreakMoves& moves, const Sites& sites, double x, int side, const Room& room,
                  double least, double slack) {
  const int start = std::clamp(sites.below(x), 1, sites.size - 1);
  const int first = sites.below(room.from) + 1;
  const int last = std::min(sites.below(room.to), sites.size) - 1;
  int furthest = start;
  for (int gap = start + side; gap >= first && gap <= last;
       gap += side * (1 + std::abs(gap - start) / kSingleGaps)) {
    allow_interrupt();
    const double rise = moves.at({Break::Kind::kJump, sites.before(gap)}).objective - least;
    // Where too few sites are left for a fit, the data do not speak against the place.
    if (rise <= slack || (rise == kInfinity && furthest == gap - side)) furthest = gap;
    if (rise > kHopelessRise * slack && rise < kInfinity) break;
  }
  return sites.x[side < 0 ? furthest - 1 : furthest];
}

double corner_limit(BreakMoves& moves, double x, double end, double most) {
  const auto holds = [&](double share) {
    const double objective = moves.at({Break::Kind::kCorner, x + share * (end - x)}).objective;
    return objective <= most || objective == kInfinity;
  };
  double inside = 0;
  double outside = kFirstStep;
  while (holds(outside)) {
    inside = outside;
    outside = std::min(2 * outside, (1 + outside) / 2);
    if (outside > 1 - kFirstStep) return end;
  }
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double middle = (inside + outside) / 2;
    (holds(middle) ? inside : outside) = middle;
  }
  return x + inside * (end - x);
}

}  // namespace

std::vector<Room> break_limits(const Request& request, const Vector& knots,
                               const std::vector<FittedBreak>& breaks) {
  std::vector<Room> limits;
  Vector plain;
  auto next = knots.begin();
  for (const FittedBreak& one : breaks) {
    limits.push_back(one.is_jump && one.slack >= 0 ? gap_around(request, one.knots) : one.knots);
    plain.insert(plain.end(), next, std::lower_bound(next, knots.end(), one.knots.from));
    next = std::upper_bound(next, knots.end(), one.knots.to);
  }
  plain.insert(plain.end(), next, knots.end());
  const double lambda = request.problem.penalty.lambda;
  BreakModel model(request, lambda);
  if (model.load(knots) == kInfinity) return limits;
  const BreakPrices no_prices;
  BreakMoves moves(request, model, plain, lambda > 0, no_prices);
  for (int i = 0; i < length(breaks); ++i) {
    const auto [from, to] = breaks[i].knots;
    const double slack = breaks[i].slack;
    if (!(slack >= 0)) continue;
    const Room room{i > 0 ? breaks[i - 1].knots.to : request.lower,
                    i + 1 < length(breaks) ? breaks[i + 1].knots.from : request.problem.upper};
    moves.open(room, room);
    const double x = from + (to - from) / 2;
    const double least =
        moves.at({breaks[i].is_jump ? Break::Kind::kJump : Break::Kind::kCorner, x}).objective;
    limits[i] = breaks[i].is_jump
                    ? Room{jump_limit(moves, request.sites(), from, -1, room, least, slack),
                           jump_limit(moves, request.sites(), to, 1, room, least, slack)}
                    : Room{corner_limit(moves, x, room.from, least + slack),
                           corner_limit(moves, x, room.to, least + slack)};
  }
  return limits;
}

}  // namespace knotwise
