#include "search/merged.h"

#include <algorithm>
#include <cmath>

#include "search/break_moves.h"
#include "select/constants.h"

namespace knotwise {
namespace {

Vector joined(const Vector& a, const Vector& b) {
  Vector both(a.size() + b.size());
  std::merge(a.begin(), a.end(), b.begin(), b.end(), both.begin());
  return both;
}

class Merger {
 public:
  Merger(const Contest& contest, const Vector& knots, double correlation)
      : request_(contest.request()),
        knots_(knots),
        model_(request_, 0),
        objective_(model_.load(knots)),
        prices_(contest,
                contest.score().variance(objective_,
                                         request_.problem.order() + kKnotDf * length(knots)),
                correlation) {}

  // Longer runs come first, as a jump often has a knot or two to spare.
  Vector run() {
    const int degree = request_.degree();
    for (int first = 0; first < length(knots_) && objective_ < kInfinity; ++first) {
      for (int count = std::min(degree + 1 + kSpareRunKnots, length(knots_) - first); count > 1;
           --count) {
        if (is_tight(first, count) && merge(first, count)) break;
      }
    }
    return knots_;
  }

  const Breaks& breaks() const { return breaks_; }
  const BreakPrices& prices() const { return prices_; }

 private:
  double knot_at(int index) const {
    if (index < 0) return request_.lower;
    return index < length(knots_) ? knots_[index] : request_.problem.upper;
  }

  bool is_tight(int first, int count) const {
    const double from = knots_[first];
    const double to = knots_[first + count - 1];
    const auto fixed = std::lower_bound(request_.fixed.begin(), request_.fixed.end(), from);
    if ((fixed != request_.fixed.end() && *fixed <= to) ||
        (!breaks_.empty() && from <= breaks_.back().x))
      return false;
    return to - from < std::min(from - knot_at(first - 1), knot_at(first + count) - to);
  }

  // What the score charges for a run, beyond the coefficients of a corner that no penalty holds.
  double price_of_run(int first, int count) const {
    const Sites sites = request_.sites();
    double price = count - (request_.degree() - 1) + kPlaceShare;
    for (int knot = first + 1; knot < first + count; ++knot)
      price += sites.below(knots_[knot]) > sites.below(knots_[knot - 1]) ? kPlaceShare : 0;
    return price * prices_.coefficient;
  }

  // The pieces beside a run have been fitted to suit it, and may be too stiff for anything else. So
  // the break is judged with a spare knot in each, which stays only if it pays.
  bool merge(int first, int count) {
    request_.control.pulse(length(knots_));
    const Sites sites = request_.sites();
    const double from = knots_[first];
    const double to = knots_[first + count - 1];
    const Room room{breaks_.empty() ? request_.lower : breaks_.back().x, request_.problem.upper};
    const Room window{knot_at(first - 1), knot_at(first + count)};
    const Vector spare = spare_knots({from, to}, window);
    Vector others = knots_;
    others.erase(others.begin() + first, others.begin() + first + count);
    const Vector plain = joined(others, spare);
    BreakMoves moves(request_, model_, plain, false, prices_);
    moves.open(room, window);
    const double parted = model_.with(joined(spare, {&knots_[first], &knots_[first] + count}));
    const Break start{count > request_.degree() ? Break::Kind::kJump : Break::Kind::kCorner,
                      from + (to - from) / 2};
    const PlacedBreak found = moves.best_near(start, (sites.below(to) - sites.below(from)) / 2 + 1);
    // The run was fitted to the noise too, so it is the run that needs the margin.
    const auto pays = [&](Break::Kind kind, double merged, double before) {
      return merged + prices_.of(kind) - prices_.margin <
             before + price_of_run(first, count) + kBlurLead * prices_.noise;
    };
    if (!pays(found.where.kind, found.objective, std::min(parted, objective_))) return false;
    const double x = found.where.x;
    const int copies = found.where.copies(request_.degree());
    if (copies < 2 || !has_room(length(others) + copies) ||
        !moves.is_sharp(found, room, kBlurShare * std::min(x - window.from, window.to - x), true))
      return false;
    moves.open(room, window);
    const Break kept = moves.polished(found.where);
    const Vector open = worth_keeping(kept.knots(request_.degree()), spare, length(others));
    if (!pays(kept.kind, model_.with(open) + (length(open) - copies) * knot_price(), objective_))
      return false;
    others = joined(others, open);
    const double objective = model_.load(others);
    if (objective == kInfinity) {
      model_.load(knots_);
      return false;
    }
    knots_ = std::move(others);
    objective_ = objective;
    breaks_.push_back(kept);
    return true;
  }

  double knot_price() const { return (1 + kPlaceShare) * prices_.coefficient; }

  bool has_room(int knots) const {
    return knots - length(request_.fixed) <= request_.control.max_knots;
  }

  // One on each side of a run that has sites enough.
  Vector spare_knots(const Room& run, const Room& window) const {
    const Sites sites = request_.sites();
    Vector spare;
    for (const Room side : {Room{run.from, window.from}, Room{run.to, window.to}}) {
      if (std::abs(sites.below(side.to) - sites.below(side.from)) >= kLeastPieceSites)
        spare.push_back(side.from + kSpareKnotShare * (side.to - side.from));
    }
    return spare;
  }

  // The `open` knots with those of the `spare` ones that pay, beside so many `others`.
  Vector worth_keeping(Vector open, const Vector& spare, int others) {
    for (const double knot : spare) {
      Vector more = joined(open, {knot});
      if (has_room(others + length(more)) && model_.with(more) + knot_price() < model_.with(open))
        open = std::move(more);
    }
    return open;
  }

  const Request& request_;
  Vector knots_;
  BreakModel model_;
  double objective_;
  BreakPrices prices_;
  Breaks breaks_;
};

}  // namespace

Placement merge_into_breaks(const Contest& contest, Placement placement, double correlation) {
  const Request& request = contest.request();
  Merger merger(contest, interior_knots(placement.tau, request.degree()), correlation);
  placement.tau =
      clamped_knots(merger.run(), request.lower, request.problem.upper, request.degree());
  placement.breaks = knots_of(merger.breaks(), request.degree());
  if (placement.breaks.empty()) return placement;
  Request held = request;
  held.fixed = joined(request.fixed, placement.breaks);
  Placement moved = placement;
  const BreakPrices& prices = merger.prices();
  optimize_placement(held, moved, kMovePrecision * prices.coefficient, Stride::kCautious,
                     prices.own_noise);
  if (moved.tau.size() == placement.tau.size()) placement.tau = std::move(moved.tau);
  return placement;
}

}  // namespace knotwise
