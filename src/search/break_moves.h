// The moves on one break: to its best place and kind, and apart into simple knots.
#ifndef KNOTWISE_SEARCH_BREAK_MOVES_H_
#define KNOTWISE_SEARCH_BREAK_MOVES_H_

#include "search/break_model.h"
#include "search/contest.h"

namespace knotwise {

// In units of the objective.
struct BreakPrices {
  BreakPrices() = default;
  // `variance` is that of one value of the noise.
  BreakPrices(const Contest& contest, double variance, double correlation);

  // Of a break beside a penalty, which holds all but one coefficient of a corner.
  double of(Break::Kind kind) const;

  double own_noise = 0;  // the variance of one value
  double noise = 0;      // what each adds to that of a long sum
  double coefficient = 0;
  double margin = 0;
};

// The stretch that is open to a break, between two others or the ends.
struct Room {
  double from = 0;
  double to = 0;
};

struct PlacedBreak {
  Break where;
  double objective = kInfinity;
};

class BreakMoves {
 public:
  // `model` holds the simple knots `plain` beside some breaks. Those of a penalised spline
  // `give_way` to a break. All arguments must outlive this.
  BreakMoves(const Request& request, BreakModel& model, const Vector& plain, bool give_way,
             const BreakPrices& prices);

  // Opens the part of `room` that lies within `window`, and gives the objective with no break
  // there.
  double open(const Room& room, const Room& window);
  PlacedBreak at(const Break& where);
  // The best break of any kind near `start`, searching in steps of so many sites at first.
  PlacedBreak best_near(const Break& start, int stride);
  // A break that is near its best place, at that place.
  Break polished(const Break& near);
  // Whether the break stands against its copies parted: no parting may fit clearly better, and
  // the widest, by `reach` to either side, must fit clearly worse. Opens a window of its own.
  bool is_sharp(const PlacedBreak& found, const Room& room, double reach, bool tries_widest);

 private:
  double straight_reach(double x, double reach) const;
  PlacedBreak slide(PlacedBreak best, double step, Room range, double flat);
  PlacedBreak best_jump(double x, int stride);
  PlacedBreak best_corner(double x, int stride);
  PlacedBreak best_ramp(const PlacedBreak& jump);
  Vector open_knots(const Vector& breaks) const;

  Sites sites_;
  int degree_;
  BreakModel& model_;
  const Vector& plain_;
  bool give_way_;
  const BreakPrices& prices_;
  Room room_;
  Room window_;
  // A break lies between the sites `first_` - 1 and `last_`.
  int first_ = 0;
  int last_ = 0;
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_BREAK_MOVES_H_
