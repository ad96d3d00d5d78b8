#include "search/break_moves.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"

namespace knotwise {

using Kind = Break::Kind;

BreakPrices::BreakPrices(const Contest& contest, double variance, double correlation)
    : own_noise(std::max(variance, contest.least_noise())),
      noise(own_noise * long_run(std::max(correlation, 0.0))),
      coefficient(contest.score().knot_cost(0) / (1 + kPlaceShare) * noise),
      margin(kBreakMargin * noise) {}

double BreakPrices::of(Kind kind) const {
  const double place = kPlaceShare * coefficient + margin;
  return (kind == Kind::kCorner ? 1 : 2) * coefficient + (kind == Kind::kRamp ? 2 : 1) * place;
}

BreakMoves::BreakMoves(const Request& request, BreakModel& model, const Vector& plain,
                       bool give_way, const BreakPrices& prices)
    : sites_(request.sites()),
      degree_(request.degree()),
      model_(model),
      plain_(plain),
      give_way_(give_way),
      prices_(prices) {}

double BreakMoves::open(const Room& room, const Room& window) {
  room_ = room;
  window_ = {std::max(room.from, window.from), std::min(room.to, window.to)};
  first_ = std::max(sites_.below(room.from) + kLeastPieceSites, sites_.below(window_.from) + 2);
  last_ = std::min(sites_.below(room.to) - kLeastPieceSites, sites_.below(window_.to) - 2);
  model_.open(window_.from, window_.to);
  return model_.with(open_knots({}));
}

Vector BreakMoves::open_knots(const Vector& breaks) const {
  // The knots just outside show how far apart those inside are.
  const int first = std::max(count_below(plain_.data(), length(plain_), window_.from) - 1, 0);
  const int past =
      std::min(count_below(plain_.data(), length(plain_), window_.to) + 2, length(plain_));
  Vector knots(plain_.begin() + first, plain_.begin() + past);
  if (give_way_) {
    Vector bounded = breaks;
    bounded.insert(bounded.begin(), room_.from);
    bounded.push_back(room_.to);
    knots = lay_beside(knots, bounded);
  } else {
    knots.insert(knots.end(), breaks.begin(), breaks.end());
    std::sort(knots.begin(), knots.end());
  }
  const auto is_outside = [&](double knot) { return knot <= window_.from || knot >= window_.to; };
  knots.erase(std::remove_if(knots.begin(), knots.end(), is_outside), knots.end());
  return knots;
}

PlacedBreak BreakMoves::at(const Break& where) {
  return {where, model_.with(open_knots(where.knots(degree_)))};
}

// Steps to the better side, or else halves the step, until the objective is flat.
PlacedBreak BreakMoves::slide(PlacedBreak best, double step, Room range, double flat) {
  for (int tries = 0; tries < kMostSlides; ++tries) {
    const PlacedBreak middle = best;
    double sides[2] = {kInfinity, kInfinity};
    const auto try_at = [&](double x) {
      Break moved = middle.where;
      moved.x = x;
      const PlacedBreak found = x < range.from || x > range.to ? PlacedBreak() : at(moved);
      if (found.objective < best.objective) best = found;
      return found.objective;
    };
    sides[0] = try_at(middle.where.x - step);
    if (!(sides[0] < middle.objective)) sides[1] = try_at(middle.where.x + step);
    if (best.objective < middle.objective) continue;
    const double bend = sides[0] + sides[1] - 2 * middle.objective;
    if (bend > 0 && bend < kInfinity)
      try_at(middle.where.x + step * (sides[0] - sides[1]) / (2 * bend));
    const double rise = bend < kInfinity ? bend : std::min(sides[0], sides[1]) - middle.objective;
    if (!(rise > flat * prices_.noise)) break;
    step /= bend < kInfinity ? 4 : 2;
  }
  return best;
}

PlacedBreak BreakMoves::best_corner(double x, int stride) {
  const Room range{sites_.x[first_ - 1], sites_.x[last_]};
  const double step = (range.to - range.from) * std::min(stride / (last_ - first_ + 1.0), 0.5);
  return slide(at({Kind::kCorner, std::clamp(x, range.from, range.to)}), step, range, kFlatBend);
}

// The objective is ragged from gap to gap, so the last steps look a few gaps ahead.
PlacedBreak BreakMoves::best_jump(double x, int stride) {
  int site = std::clamp(sites_.below(x), first_, last_);
  PlacedBreak best = at({Kind::kJump, sites_.before(site)});
  Indices tried = {site};
  const auto moves_by = [&](int step) {
    for (const int other : {site - step, site + step}) {
      if (other < first_ || other > last_ || std::count(tried.begin(), tried.end(), other) > 0)
        continue;
      tried.push_back(other);
      const PlacedBreak found = at({Kind::kJump, sites_.before(other)});
      if (!(found.objective < best.objective)) continue;
      best = found;
      site = other;
      return true;
    }
    return false;
  };
  while (stride > kRaggedGaps) {
    if (!moves_by(stride)) stride /= 2;
  }
  for (int step = 1; step <= kRaggedGaps;) step = moves_by(step) ? 1 : step + 1;
  return best;
}

// As a ramp slides over its site, that takes every value between the two sides.
PlacedBreak BreakMoves::best_ramp(const PlacedBreak& jump) {
  PlacedBreak best;
  const int after = sites_.below(jump.where.x);
  for (const int site : {after - 1, after}) {
    if (site < first_ || site >= last_) continue;
    const double x = sites_.x[site];
    const double reach = std::min(x - sites_.x[site - 1], sites_.x[site + 1] - x) / 2;
    const double nearly = (site < after ? 1 : -1) * (1 - 2 * kLeastRampShare) * reach;
    const PlacedBreak start = at({Kind::kRamp, x + nearly, reach});
    if (!(start.objective < jump.objective)) continue;
    const PlacedBreak found = slide(start, reach / 2, {x - reach, x + reach}, kFlatBend);
    if (found.objective < best.objective) best = found;
  }
  return best;
}

PlacedBreak BreakMoves::best_near(const Break& start, int stride) {
  if (first_ > last_) return {};
  const bool is_corner = start.kind == Kind::kCorner;
  PlacedBreak corner = is_corner ? best_corner(start.x, stride) : PlacedBreak();
  const PlacedBreak jump = best_jump(is_corner ? corner.where.x : start.x, stride);
  // No corner fits much better than a jump in its place.
  if (!is_corner) corner = at({Kind::kCorner, jump.where.x});
  if (!is_corner && corner.objective < jump.objective + kRetypeReach * prices_.coefficient)
    corner = best_corner(jump.where.x, stride);
  const auto total = [&](const PlacedBreak& found) {
    return found.objective + prices_.of(found.where.kind);
  };
  if (total(corner) <= total(jump) + kJumpLead * prices_.own_noise) return corner;
  const PlacedBreak ramp = give_way_ && sites_.size > kMostDoses ? best_ramp(jump) : PlacedBreak();
  return total(ramp) < total(jump) ? ramp : jump;
}

Break BreakMoves::polished(const Break& near) {
  if (near.kind == Kind::kJump || first_ > last_) return near;
  const int site = sites_.below(near.kind == Kind::kRamp ? near.from() : near.x);
  const Room range = near.kind == Kind::kRamp
                         ? Room{sites_.x[site] - near.reach, sites_.x[site] + near.reach}
                         : Room{sites_.x[first_ - 1], sites_.x[last_]};
  const double step = (sites_.x[site] - sites_.x[site - 1]) / 4;
  const PlacedBreak best = slide(at(near), step, range, kLastBend);
  // Comparisons place a minimum only to the root of the rounding, and a parabola to the rounding.
  const double x = best.where.x;
  const double way = kLastStepShare * step;
  if (x - way < range.from || x + way > range.to) return best.where;
  const double left = at({near.kind, x - way, near.reach}).objective - best.objective;
  const double right = at({near.kind, x + way, near.reach}).objective - best.objective;
  if (!(left > 0 && right > 0 && left + right < kInfinity)) return best.where;
  return {near.kind, x + way * (left - right) / (2 * (left + right)), near.reach};
}

// How far the curve last priced runs nearly straight from its corner at `x`, within `reach`.
double BreakMoves::straight_reach(double x, double reach) const {
  const double left = model_.slope(std::nextafter(x, -kInfinity));
  const double right = model_.slope(x);
  for (int step = 1; step < kBesideSteps; ++step) {
    const double way = reach * (step + 1) / kBesideSteps;
    const double turn =
        std::abs(model_.slope(x - way) - left) + std::abs(model_.slope(x + way) - right);
    if (turn > kBesideShare * std::abs(right - left)) return reach * step / kBesideSteps;
  }
  return reach;
}

bool BreakMoves::is_sharp(const PlacedBreak& found, const Room& room, double reach,
                          bool tries_widest) {
  const double x = found.where.x;
  const int count = found.where.kind == Kind::kCorner ? degree_ : degree_ + 1;
  if (count < 2) return true;
  const int site = sites_.below(x);
  const double gap = sites_.x[site] - sites_.x[site - 1];
  reach = std::min({reach, (x - room.from) * kBlurShare, (room.to - x) * kBlurShare});
  open(room, {x - 2 * reach, x + 2 * reach});
  const Vector outside = open_knots({});
  const double sharp = at(found.where).objective;
  if (sharp == kInfinity) return false;
  const double straight = found.where.kind == Kind::kCorner
                              ? kBlurShare * straight_reach(x, reach / kBlurShare)
                              : reach;
  double least_loss = give_way_ && straight == reach ? kSharpLead : kStrictSharpLead;
  // Free knots that are needed anyway gather at the largest step in the noise for nothing. So there
  // a jump earns its price only against its copies parted.
  if (!give_way_ && found.where.kind == Kind::kJump)
    least_loss = std::max(
        least_loss, prices_.of(Kind::kJump) / prices_.noise * (prices_.own_noise / prices_.noise));
  reach = straight;
  for (double half = reach; half == reach || half > gap; half /= 2) {
    Vector knots;
    for (int copy = 0; copy < count; ++copy)
      knots.push_back(x + half * (2.0 * copy / (count - 1) - 1));
    const Room blur{knots.front(), knots.back()};
    for (const double knot : outside) {
      if (std::abs(knot - x) > half * (1 + kCrowdedShare)) knots.push_back(knot);
    }
    std::sort(knots.begin(), knots.end());
    const double loss = model_.with_waiver(knots, blur.from, blur.to) - sharp;
    if (loss < (half == reach && tries_widest ? least_loss : -kBlurLead) * prices_.noise)
      return false;
    if (half == reach && !(half > 0)) break;
  }
  return true;
}

}  // namespace knotwise
