// The best places for the knots of a step function under least squares, by dynamic programming.
//
// A step's RSS is a parabola in its level. Of the places where the last step may start, only those
// on the lower envelope of these parabolas can ever be best again, and on noisy data they are few
// (Rigaill 2015; Maidstone and others 2017). So one pass takes nearly linear time.
#ifndef KNOTWISE_SEARCH_STEP_PROGRAM_H_
#define KNOTWISE_SEARCH_STEP_PROGRAM_H_

#include <functional>
#include <optional>

#include "base/basics.h"

namespace knotwise {

// A place where a step may start: between two sites, or at an end of the data.
struct Cut {
  int site = 0;  // the first one after it
  bool is_forced = false;
  double x = 0;
  double weight = 0;  // the sums of w and of w y over the sites before it
  double sum = 0;
};

struct Steps {
  Indices cuts;     // those that are used, rising, with the forced ones
  int count = 0;    // of the others
  double gain = 0;  // what the levels take off the sum of squares
};

class StepProgram {
 public:
  using Enough = std::function<bool(const Steps&)>;

  // The first and the last cut must be forced. No step is shorter than `least_length`, unless both
  // its ends are forced. The program looks at no more than `budget` starts of a step in all.
  StepProgram(std::vector<Cut> cuts, double least_length, double budget);
  // The same problem on some of the cuts, which are in order.
  StepProgram on(const Indices& kept, double budget) const;

  double budget() const { return budget_; }
  void spend(double work) { budget_ -= work; }

  int size() const { return length(cuts_); }
  const Cut& cut(int index) const { return cuts_[index]; }
  bool allows(int from, int to) const;
  double gain(int from, int to) const;
  Steps steps_on(Indices used) const;
  Steps bare() const;
  // The gain of all cuts together.
  double ceiling() const { return ceiling_; }

  // The next three are exact, and give nothing once it is clear that the budget will not do.

  // The greatest gain less `price` a knot.
  std::optional<Steps> at_price(double price);
  // The cuts that steps can use, if they are to have `gain` with at most `count` knots. At the last
  // price, those that are best with any other cut fall short of that.
  std::optional<Indices> contenders(int count, double gain);
  // The best for 0, 1, 2, ... knots, until those are enough or there is no room for more.
  std::optional<Steps> by_count(const Enough& enough);

  // Splits the step that gains most, until the knots are enough or that gain is not above `price`.
  // `margins` gets the gains of the last split that was made, and of the next.
  Steps grow(Steps steps, const Enough& enough, double price, Vector* margins = nullptr) const;
  // Moves each knot to the best cut between its neighbours, until none moves.
  Steps polish(Steps steps) const;

 private:
  // From this level up to the next stretch's, the last step is best started at the cut `owner`.
  struct Stretch {
    double level;
    int owner;
    double loss;  // these three are up to that cut
    double weight;
    double sum;
  };

  bool pass(const Vector* fewer, double price, Vector& loss, Indices& start);
  void enter(int owner, double loss);
  // The gain of the best cut between two others, and that cut or -1.
  std::pair<double, int> best_split(int from, int to) const;

  std::vector<Cut> cuts_;
  // For each block of cuts, how far their sums stray from its chord.
  Vector strays_;
  double ceiling_ = 0;
  double least_length_;
  double lowest_ = kInfinity;  // of the levels
  double highest_ = -kInfinity;
  int stretches_ = 0;  // in use, at the front of the envelope
  std::vector<Stretch> envelope_;
  std::vector<Stretch> next_;
  double budget_;
  double price_ = 0;  // the last
  Vector loss_;       // up to each cut, at that price
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_STEP_PROGRAM_H_
