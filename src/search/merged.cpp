#include "search/merged.h"

#include <algorithm>
#include <cmath>

#include "search/break_moves.h"
#include "select/constants.h"

namespace knotwise {
namespace {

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

  bool merge(int first, int count) {
    request_.control.pulse(length(knots_));
    const Sites sites = request_.sites();
    const double from = knots_[first];
    const double to = knots_[first + count - 1];
    Vector others = knots_;
    others.erase(others.begin() + first, others.begin() + first + count);
    const Room room{breaks_.empty() ? request_.lower : breaks_.back().x, request_.problem.upper};
    const Room window{knot_at(first - 1), knot_at(first + count)};
    BreakMoves moves(request_, model_, others, false, prices_);
    moves.open(room, window);
    const Break start{count > request_.degree() ? Break::Kind::kJump : Break::Kind::kCorner,
                      from + (to - from) / 2};
    const PlacedBreak found = moves.best_near(start, (sites.below(to) - sites.below(from)) / 2 + 1);
    // The run was fitted to the noise too, so it is the run that needs the margin.
    if (!(found.objective + prices_.of(found.where.kind) - prices_.margin <
          objective_ + price_of_run(first, count) + kBlurLead * prices_.noise))
      return false;
    const double x = found.where.x;
    const int copies = found.where.copies(request_.degree());
    if (copies < 2 ||
        length(others) + copies - length(request_.fixed) > request_.control.max_knots ||
        !moves.is_sharp(found, room, kBlurShare * std::min(x - window.from, window.to - x), true))
      return false;
    others.insert(others.begin() + first, copies, x);
    const double objective = model_.load(others);
    if (objective == kInfinity) return model_.load(knots_) == kInfinity;
    knots_ = std::move(others);
    objective_ = objective;
    breaks_.push_back(found.where);
    return true;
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
  return placement;
}

}  // namespace knotwise
