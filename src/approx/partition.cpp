#include "approx/partition.h"

#include <iterator>

#include "base/interrupt.h"

namespace knotwise::approx {
namespace {

constexpr int kMostHalvings = 1000000;

// Pieces with this share of the worst error will soon be halved, so they are sampled along with it.
constexpr double kSoon = 1.0 / 8;

// Asks for the unions from pieces[first] to each of the `count` pieces from pieces[last] on.
void list_unions(const std::vector<Piece>& pieces, int first, int last, int count,
                 std::vector<Interval>& unions) {
  for (int i = last; i < std::min(last + count, length(pieces)); ++i) {
    unions.emplace_back(pieces[first].from, pieces[i].to);
  }
}

}  // namespace

Partition::Partition(PieceFitter& fitter, const std::vector<Piece>& pieces) : fitter_(fitter) {
  for (const Piece& piece : pieces) insert(piece);
}

std::vector<Piece> Partition::pieces() const {
  std::vector<Piece> result;
  for (const auto& entry : pieces_) result.push_back(entry.second);
  return result;
}

Stop Partition::refine(const Goal& goal, bool joins) {
  for (int halvings = 0; halvings < kMostHalvings; ++halvings) {
    allow_interrupt();
    if (open_.empty()) return Stop::kSettled;
    if (is_reached(goal)) return Stop::kReached;
    if (!joins && length(pieces_) >= goal.pieces) return Stop::kCount;
    if (!halve_worst(goal, joins)) return Stop::kCount;
  }
  return Stop::kLimit;
}

bool Partition::is_reached(const Goal& goal) {
  // A running sum that has fallen far is mostly the rounding of its earlier terms.
  if (squares_ < 1e-4 * squares_peak_) {
    squares_ = 0;
    for (const auto& entry : pieces_) squares_ += square(entry.second.error);
    squares_peak_ = squares_;
  }
  return -open_.begin()->first <= goal.piece_error || squares_ < square(goal.l2_error);
}

// Only the two new halves can have become joinable (the paper's remark on step 1). Joins are judged
// by the lowest level so far, because an estimated error can rise on halving, and the same pieces
// could then be joined and halved for ever. Returns false, with the pieces unchanged, if the step
// would leave too many.
bool Partition::halve_worst(const Goal& goal, bool joins) {
  const Piece worst = pieces_.at(open_.begin()->second);
  if (fitter_.is_exact(worst)) {  // larger values, seen since, have raised the level of rounding
    erase_within(worst.from, worst.to);
    insert(worst);
    return true;
  }
  look_ahead(goal, joins);
  fitter_.remember(worst.worst);
  Piece left = fitter_.fit({worst.from, middle(worst.from, worst.to)});
  Piece right = fitter_.fit({left.to, worst.to});
  if (joins) {
    const double runner_up = open_.size() > 1 ? -std::next(open_.begin())->first : 0;
    level_ = std::min({level_, worst.error, std::max({left.error, right.error, runner_up})});
    const double bar = std::max(level_, goal.piece_error);
    left = join_if_below(bar, left, before(worst));
    right = join_if_below(bar, right, after(worst));
  }
  const bool grows = left.from == worst.from && right.to == worst.to;
  if (grows && length(pieces_) >= goal.pieces) return false;
  erase_within(left.from, right.to);
  insert(left);
  insert(right);
  return true;
}

// The union of the two if its error is below `bar`, and otherwise `half`.
Piece Partition::join_if_below(double bar, const Piece& half, const Piece* neighbour) {
  const auto passes = [&](const Piece& piece) {
    return piece.error < bar || fitter_.is_exact(piece);
  };
  if (neighbour == nullptr || !passes(half) || !passes(*neighbour)) return half;
  const Interval both = {std::min(half.from, neighbour->from), std::max(half.to, neighbour->to)};
  const Piece joined = fitter_.fit(both);
  return passes(joined) ? joined : half;
}

// When the next step has to call the function, that call also serves the steps likely to follow.
void Partition::look_ahead(const Goal& goal, bool joins) {
  const Piece& worst = pieces_.at(open_.begin()->second);
  std::vector<Interval> trials;
  list_trials(worst, joins, trials);
  const auto is_prepared = [&](const Interval& trial) { return fitter_.is_prepared(trial); };
  if (std::all_of(trials.begin(), trials.end(), is_prepared)) return;
  const bool all_due = !joins && goal.piece_error > 0;
  const double bar = std::max(goal.piece_error, all_due ? 0 : kSoon * worst.error);
  for (int room = goal.pieces - length(pieces_); room > 0 && !unprepared_.empty(); --room) {
    const auto [rank, from] = *unprepared_.begin();
    if (-rank <= bar) break;
    list_trials(pieces_.at(from), joins, trials);
    unprepared_.erase(unprepared_.begin());
  }
  fitter_.prepare(trials);
}

// The intervals that halving `piece` will need. A worse neighbour will have been halved by then.
void Partition::list_trials(const Piece& piece, bool joins, std::vector<Interval>& trials) const {
  const double cut = middle(piece.from, piece.to);
  trials.emplace_back(piece.from, cut);
  trials.emplace_back(cut, piece.to);
  if (!joins) return;
  const auto goes_first = [&](const Piece& other) {
    const Rank rank = {-other.error, other.from};
    return rank < Rank(-piece.error, piece.from) && open_.count(rank) > 0;
  };
  if (const Piece* other = before(piece)) {
    trials.emplace_back(goes_first(*other) ? middle(other->from, other->to) : other->from, cut);
  }
  if (const Piece* other = after(piece)) {
    trials.emplace_back(cut, goes_first(*other) ? middle(other->from, other->to) : other->to);
  }
}

const Piece* Partition::before(const Piece& piece) const {
  const auto at = pieces_.find(piece.from);
  return at == pieces_.begin() ? nullptr : &std::prev(at)->second;
}

const Piece* Partition::after(const Piece& piece) const {
  const auto at = pieces_.find(piece.to);
  return at == pieces_.end() ? nullptr : &at->second;
}

void Partition::insert(const Piece& piece) {
  pieces_.emplace(piece.from, piece);
  squares_ += square(piece.error);
  squares_peak_ = std::max(squares_peak_, squares_);
  if (fitter_.is_exact(piece) || !fitter_.target().can_halve(piece.from, piece.to)) return;
  open_.emplace(-piece.error, piece.from);
  unprepared_.emplace(-piece.error, piece.from);
}

void Partition::erase_within(double from, double to) {
  for (auto at = pieces_.find(from); at != pieces_.end() && at->first < to;) {
    const Rank rank = {-at->second.error, at->first};
    open_.erase(rank);
    unprepared_.erase(rank);
    squares_ -= square(at->second.error);
    at = pieces_.erase(at);
  }
}

// Most runs end within three pieces, so one call serves them all; a longer run doubles its reach.
std::vector<Piece> join_neighbours(PieceFitter& fitter, const std::vector<Piece>& pieces,
                                   double bar) {
  std::vector<Interval> unions;
  for (int i = 0; i < length(pieces); ++i) list_unions(pieces, i, i + 1, 2, unions);
  fitter.prepare(unions);
  std::vector<Piece> joined = {pieces.front()};
  for (int first = 0, next = 1; next < length(pieces); ++next) {
    allow_interrupt();
    const Interval both = {pieces[first].from, pieces[next].to};
    if (!fitter.is_prepared(both)) {
      unions.clear();
      list_unions(pieces, first, next, next - first, unions);
      fitter.prepare(unions);
    }
    const Piece trial = fitter.fit(both);
    if (trial.error <= bar || fitter.is_exact(trial)) {
      joined.back() = trial;
    } else {
      joined.push_back(pieces[next]);
      first = next;
    }
  }
  return joined;
}

}  // namespace knotwise::approx
