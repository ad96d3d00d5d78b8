#include "search/broken_smooth.h"

#include <algorithm>
#include <cmath>

#include "search/break_moves.h"
#include "select/constants.h"

namespace knotwise {
namespace {

using Kind = Break::Kind;

// What a smoother leaves of the squares of a unit step or hinge, in units of its weight and
// bandwidth (from Silverman's 1984 equivalent kernel): the root of 1/8.
constexpr double kLeftBySmoother = 0.354;

struct Hint {
  Break where;
  double gain = 0;
};

// A break that pays at the present lambda pays all the more at its own. But one may pay only by
// letting lambda rise, and that takes the whole score to show.
class BrokenSmooth {
 public:
  BrokenSmooth(const Contest& contest, int free, double correlation)
      : contest_(contest),
        request_(contest.request()),
        correlation_(correlation),
        even_(
            interior_knots(contest.even_knots(contest.rival_knots(free)).tau, request_.degree())) {}

  Vector run() {
    State best = scored({});
    for (int round = 0; round < kMostBreakRounds && best.score < kInfinity; ++round) {
      Breaks sure = best.breaks;
      const Breaks doubtful = insert(best, sure);
      const auto improves = [&](const Breaks& breaks) {
        State found = reviewed(breaks, best.score);
        if (!(found.score < best.score - 1)) return false;
        best = std::move(found);
        return true;
      };
      if (sure.size() > best.breaks.size() && improves(sure)) continue;
      if (doubtful.size() > 1 && improves(joined(best.breaks, doubtful))) continue;
      if (doubtful.empty() || !improves(joined(best.breaks, {doubtful[0]}))) break;
    }
    return knots_of(polished(best), request_.degree());
  }

 private:
  struct State {
    Breaks breaks;
    double lambda = 0;
    BreakPrices prices;
    double score = kInfinity;
  };

  Vector knots_with(const Breaks& breaks) const {
    return lay_beside(even_, knots_of(breaks, request_.degree()));
  }

  State scored(Breaks breaks) const {
    request_.control.pulse(length(breaks));
    Placement placement = placement_on(request_, knots_with(breaks));
    placement.breaks = knots_of(breaks, request_.degree());
    const Candidate found = contest_.roughly_smooth(std::move(placement), correlation_);
    const double variance =
        contest_.score().variance(found.evidence.objective, found.evidence.unpenalised) /
        (1 - square(correlation_));
    return {
        std::move(breaks), found.placement.lambda, {contest_, variance, correlation_}, found.score};
  }

  Room room_at(const Breaks& breaks, double x) const {
    Room room{request_.lower, request_.problem.upper};
    for (const Break& other : breaks) {
      if (other.x <= x) room.from = other.to();
      if (other.x > x) room.to = std::min(room.to, other.from());
    }
    return room;
  }

  // Without those that have no room beside the others.
  Breaks joined(Breaks breaks, const Breaks& more) const {
    const Sites sites = request_.sites();
    for (const Break& one : more) {
      const Room room = room_at(breaks, one.x);
      if (std::min(sites.below(one.from()) - sites.below(room.from),
                   sites.below(room.to) - sites.below(one.to())) < kLeastPieceSites)
        continue;
      const auto is_after = [&](const Break& other) { return other.x > one.x; };
      breaks.insert(std::find_if(breaks.begin(), breaks.end(), is_after), one);
    }
    return breaks;
  }

  // So many even spans to either side.
  Room around(double x, int spans) const {
    const int next = count_below(even_.data(), length(even_), x);
    return {next - spans < 0 ? request_.lower : even_[next - spans],
            next + spans > length(even_) ? request_.problem.upper : even_[next + spans - 1]};
  }

  int sites_in(const Room& room) const {
    return request_.sites().below(room.to) - request_.sites().below(room.from);
  }

  // The weight of the data in a unit of x, and the bandwidth that lambda has there.
  std::pair<double, double> smoothing_at(const Solution& fit, double x, double lambda) const {
    const int middle = find_span(fit.tau, request_.degree(), x);
    const int first = std::max(middle - fit.order, 0);
    const int last = std::min(middle + fit.order, fit.n_spans() - 1);
    double weight = 0;
    for (int span = first; span <= last; ++span) weight += fit.moments(span)[0];
    const double density = weight / (fit.to(last) - fit.from(first));
    return {density, std::sqrt(std::sqrt(lambda / density))};
  }

  // The sum of the residuals up to x is lambda times the third derivative, and their integral the
  // second. These give what a jump and a corner would gain there. Returns the peaks, best first.
  std::vector<Hint> hints(const Solution& fit, const State& state) const {
    std::vector<Hint> rows[2];
    double last_middle = 0;
    double last_bend = 0;
    for (int span = 0; span < fit.n_spans(); ++span) {
      const double half = (fit.to(span) - fit.from(span)) / 2;
      if (half == 0) continue;
      const double middle = fit.from(span) + half;
      const double bend = 2 * fit.piece(span)[2] * state.lambda / square(half);
      const Room room = room_at(state.breaks, middle);
      const auto [density, bandwidth] = smoothing_at(fit, middle, state.lambda);
      const double reach = std::min({bandwidth, (middle - room.from) / 2, (room.to - middle) / 2});
      const double left = kLeftBySmoother * density * reach;
      if (left > 0) rows[0].push_back({{Kind::kCorner, middle}, square(bend / reach) / left});
      if (left > 0 && fit.from(span) > room.from)
        rows[1].push_back({{Kind::kJump, fit.from(span)},
                           square((bend - last_bend) / (middle - last_middle)) / left});
      last_middle = middle;
      last_bend = bend;
    }
    std::vector<Hint> peaks;
    for (const std::vector<Hint>& row : rows) {
      for (int i = 0; i < length(row); ++i) {
        if (row[i].gain >= row[std::max(i - 1, 0)].gain &&
            row[i].gain >= row[std::min(i + 1, length(row) - 1)].gain &&
            row[i].gain > kLeastHint * state.prices.noise)
          peaks.push_back(row[i]);
      }
    }
    std::stable_sort(peaks.begin(), peaks.end(),
                     [](const Hint& a, const Hint& b) { return a.gain > b.gain; });
    return peaks;
  }

  double blur_reach(const BreakModel& model, double x, double lambda) const {
    const Room span = around(x, 1);
    return std::max(kBlurBandwidths * smoothing_at(model.whole(), x, lambda).second,
                    span.to - span.from);
  }

  // Adds to `sure` the breaks that pay at once, and returns those that may, best first.
  Breaks insert(const State& state, Breaks& sure) const {
    BreakModel model(request_, state.lambda);
    if (model.load(knots_with(sure)) == kInfinity) return {};
    const BreakPrices& prices = state.prices;
    BreakMoves moves(request_, model, even_, true, prices);
    std::vector<Hint> doubtful;
    std::vector<Room> tried;
    int misses = 0;
    for (const Hint& hint : hints(model.whole(), state)) {
      const double x = hint.where.x;
      const auto holds = [&](const Room& near) { return near.from <= x && x <= near.to; };
      if (std::any_of(tried.begin(), tried.end(), holds)) continue;
      const Room room = room_at(sure, x);
      const double before = moves.open(room, around(x, kBreakSpans));
      const PlacedBreak found = moves.best_near(hint.where, sites_in(around(x, 1)) / 2 + 1);
      tried.push_back(around(found.objective < kInfinity ? found.where.x : x, 2));
      const double share = (before - found.objective) / prices.of(found.where.kind);
      const bool is_sharp =
          share > kDoubtfulShare &&
          moves.is_sharp(found, room, blur_reach(model, found.where.x, state.lambda), false);
      if (is_sharp && share > 1) {
        sure = joined(std::move(sure), {found.where});
        if (model.load(knots_with(sure)) == kInfinity) break;
        continue;
      }
      if (is_sharp) doubtful.push_back({found.where, share});
      if (++misses > kMostMisses + length(sure) - length(state.breaks)) break;
    }
    std::stable_sort(doubtful.begin(), doubtful.end(),
                     [](const Hint& a, const Hint& b) { return a.gain > b.gain; });
    Breaks listed;
    for (const Hint& hint : doubtful) listed.push_back(hint.where);
    return listed;
  }

  // Moves each break to its best place and kind, and drops those that do not pay or are not sharp.
  // Says whether that changed much.
  bool review(const State& state, Breaks& breaks) const {
    BreakModel model(request_, state.lambda);
    const BreakPrices& prices = state.prices;
    BreakMoves moves(request_, model, even_, true, prices);
    bool has_changed = false;
    for (int index = 0; index < length(breaks);) {
      const double before = model.load(knots_with(breaks));
      const Break old = breaks[index];
      breaks.erase(breaks.begin() + index);
      const Room room = room_at(breaks, old.x);
      const double without = moves.open(room, around(old.x, kBreakSpans));
      const PlacedBreak found = moves.best_near(old, sites_in(around(old.x, 1)) / 4 + 1);
      const double gain = (without - found.objective) * long_run(std::max(correlation_, 0.0));
      const bool stays =
          gain > prices.of(found.where.kind) &&
          moves.is_sharp(found, room, blur_reach(model, found.where.x, state.lambda), true);
      if (stays) breaks.insert(breaks.begin() + index++, found.where);
      has_changed |=
          !stays || found.where.kind != old.kind || before - found.objective > prices.noise;
    }
    return has_changed;
  }

  Breaks polished(const State& state) const {
    BreakModel model(request_, state.lambda);
    BreakMoves moves(request_, model, even_, true, state.prices);
    Breaks breaks = state.breaks;
    for (int index = 0; index < length(breaks); ++index) {
      const Break old = breaks[index];
      if (old.kind == Kind::kJump || model.load(knots_with(breaks)) == kInfinity) continue;
      breaks.erase(breaks.begin() + index);
      moves.open(room_at(breaks, old.x), around(old.x, kBreakSpans));
      breaks.insert(breaks.begin() + index, moves.polished(old));
    }
    return breaks;
  }

  // It gives up on breaks that stay far from the score `goal`.
  State reviewed(const Breaks& breaks, double goal) const {
    State state = scored(breaks);
    for (int turn = 0; turn < kMostReviews && state.score < goal + kHopelessLead * length(breaks);
         ++turn) {
      Breaks moved = state.breaks;
      const bool has_changed = review(state, moved);
      if (!has_changed) {
        state.breaks = std::move(moved);
        return state;
      }
      state = scored(std::move(moved));
      if (turn + 1 == kMostReviews) return state;
    }
    return {};
  }

  const Contest& contest_;
  const Request& request_;
  double correlation_;
  Vector even_;
};

}  // namespace

Vector find_breaks(const Contest& contest, int free, double correlation) {
  if (contest.request().sample().size() < 2 * kLeastPieceSites) return {};
  return BrokenSmooth(contest, free, correlation).run();
}

}  // namespace knotwise
