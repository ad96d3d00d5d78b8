// A partition of the interval, refined by halving its worst piece (Hu, Kopotun and Yu 2000,
// section 3). Without joins that is the dyadic scheme, and with them Algorithm II.
#ifndef KNOTWISE_APPROX_PARTITION_H_
#define KNOTWISE_APPROX_PARTITION_H_

#include <set>

#include "approx/fitter.h"

namespace knotwise::approx {

// Refinement stops when any one of these is reached.
struct Goal {
  int pieces = 1;
  double piece_error = 0;  // of the worst piece
  double l2_error = 0;     // of all the pieces together
};

enum class Stop {
  kReached,  // the error is within the goal
  kCount,    // a smaller error would take more pieces than the goal allows
  kSettled,  // each piece is exact to rounding, or too short to halve
  kLimit     // the bound on the number of halvings
};

class Partition {
 public:
  // `pieces` must cover the target's interval without gaps.
  Partition(PieceFitter& fitter, const std::vector<Piece>& pieces);

  Stop refine(const Goal& goal, bool joins);
  std::vector<Piece> pieces() const;

 private:
  using Rank = std::pair<double, double>;  // minus the error, and the left end: the worst is first

  bool is_reached(const Goal& goal);
  bool halve_worst(const Goal& goal, bool joins);
  void look_ahead(const Goal& goal, bool joins);
  void list_trials(const Piece& piece, bool joins, std::vector<Interval>& trials) const;
  Piece join_if_below(double bar, const Piece& half, const Piece* neighbour);
  const Piece* before(const Piece& piece) const;
  const Piece* after(const Piece& piece) const;
  void insert(const Piece& piece);
  void erase_within(double from, double to);

  PieceFitter& fitter_;
  std::map<double, Piece> pieces_;
  std::set<Rank> open_;        // the pieces that halving can improve
  std::set<Rank> unprepared_;  // those of them whose halves have not been asked for
  double level_ = kInfinity;   // the least that the worst error has been
  double squares_ = 0;         // the running sum of the squared errors
  double squares_peak_ = 0;    // the most it has been since it was last summed afresh
};

// The second phase of Algorithm I: from left to right, joins neighbours while the error of their
// union is within `bar`.
std::vector<Piece> join_neighbours(PieceFitter& fitter, const std::vector<Piece>& pieces,
                                   double bar);

}  // namespace knotwise::approx

#endif  // KNOTWISE_APPROX_PARTITION_H_
