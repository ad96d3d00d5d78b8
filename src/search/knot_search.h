// The knot search: local moves that remove, insert and relocate knots.
//
// Each move looks at a window of a few knots, re-optimises them and is kept if it pays. What a move
// was worth is remembered until something changes near it, so sweeps soon visit only the places
// that are still unsettled. Nothing is random.
#ifndef KNOTWISE_SEARCH_KNOT_SEARCH_H_
#define KNOTWISE_SEARCH_KNOT_SEARCH_H_

#include "optimize/gauss_newton.h"

namespace knotwise {

class KnotSearch {
 public:
  // What is known of a knot, and of the span to its right. NaN is not known.
  struct Note {
    double removal_cost = std::numeric_limits<double>::quiet_NaN();
    double insertion_gain = std::numeric_limits<double>::quiet_NaN();
    bool relaxed = false;
  };

  struct State {
    Vector tau;
    std::vector<Note> notes;
  };

  // The knots whose values are in the sorted `fixed` are never moved, removed or counted.
  KnotSearch(KnotModel& model, const Spacing& spacing, const Control& control, int degree,
             Vector fixed);

  void start(const Vector& tau);
  const State& state() const { return state_; }
  void restore(const State& state);
  const Vector& tau() const { return state_.tau; }
  int count() const { return count_interior(state_.tau, degree_) - length(fixed_); }
  // Of the whole curve, which becomes the model's current state if it is finite.
  double objective();

  // Removes knots that cost less than `price` with the others left in place, down to `fewest`.
  void thin(double price, int fewest = 0);
  // Makes moves until none lowers the objective plus `price` a knot, with at most `most` knots.
  void settle(double price, int most);
  // Spreads out each tight group of knots, with some removed at `price` each, unless the group is
  // clearly better. Small steps never undo such a group, even where the curve is smooth.
  bool split_groups(double price);
  // Whether the last settle() reached its limit on sweeps while moves were still paying.
  bool ran_out() const { return ran_out_; }
  // Whether settle() would insert a knot at this price, given room. The knots stay as they are.
  bool wants_more(double price);
  // Removes the cheapest knots or inserts the best. False if `count` cannot be reached.
  bool resize(int count);
  // Looks for better knots of the same number, by adding some and removing others. False if it
  // was still finding them at its limit on rounds.
  bool exchange();
  // Removes the knot tau[index], whatever it costs, and re-optimises its neighbours.
  bool remove(int index);
  // Optimises all free knots together.
  Descent polish(const Stopping& stopping);

 private:
  struct Rule {
    double remove_below = -kInfinity;
    double insert_above = kInfinity;
    int fewest = 0;
    int most = 0;
    bool survey = false;  // measure moves in full, even those that are clearly not to be kept
  };

  // A slice of the knots, of which [first, last] may move, with its objective.
  struct Window {
    Vector tau;
    int first = 0;
    int last = 0;
    double objective = kInfinity;
  };

  int sweep(const Rule& rule);
  bool visit(int index, const Rule& rule);
  bool try_removal(int index, const Rule& rule);
  bool try_insertion(int index, const Rule& rule);
  bool remove_groups(double price);
  bool split(int first, int last, double price);
  bool remove_from_window(int index, int count);
  void open(int first, int last);
  void relax();
  bool load(Window& window);
  void optimize(Window& window, double goal);
  bool insert_best(int after);
  void keep(const Window& window, bool forget);
  double threshold(int moves, bool removing) const;
  bool is_free(int index) const;
  const Indices& free_in(const Window& window);

  KnotModel& model_;
  const Spacing& spacing_;
  const Control& control_;
  int degree_;
  Vector fixed_;
  GaussNewton optimizer_;
  State state_;
  double precision_ = 0;  // gains below this are not worth a step
  bool ran_out_ = false;
  int offset_ = 0;  // of the open window in tau
  Window window_;
  Window move_;
  Indices free_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_KNOT_SEARCH_H_
