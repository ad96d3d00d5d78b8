#include "search/knot_search.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "select/constants.h"

namespace knotwise {

KnotSearch::KnotSearch(KnotModel& model, const Spacing& spacing, const Control& control, int degree,
                       Vector fixed)
    : model_(model),
      spacing_(spacing),
      control_(control),
      degree_(degree),
      fixed_(std::move(fixed)),
      optimizer_(model, spacing) {}

void KnotSearch::start(const Vector& tau) { restore({tau, std::vector<Note>(tau.size())}); }

void KnotSearch::restore(const State& state) {
  state_ = state;
  model_.restart(state_.tau);
}

double KnotSearch::objective() {
  allow_interrupt();
  model_.focus(state_.tau, 0, length(state_.tau));
  const double value = model_.evaluate(state_.tau);
  if (value < kInfinity) model_.accept();
  return value;
}

Descent KnotSearch::polish(const Stopping& stopping) {
  Vector tau = state_.tau;
  const double before = objective();
  if (before == kInfinity) return {};
  const Descent descent =
      optimizer_.minimize(tau, free_knots(tau, degree_, fixed_), before, stopping);
  start(tau);
  return descent;
}

void KnotSearch::thin(double price, int fewest) {
  for (int index = degree_ + 1; index < count_coef(state_.tau, degree_) && count() > fewest;
       ++index) {
    if (!is_free(index)) continue;
    control_.pulse(count());
    open(index, index);
    // The next knot is passed over, so that a stretch is thinned evenly.
    if (remove_from_window(index, 1) && move_.objective < window_.objective + price)
      keep(move_, true);
  }
}

void KnotSearch::settle(double price, int most) {
  precision_ = kMovePrecision * price;
  Rule rule;
  rule.remove_below = price;
  rule.most = most;
  // Pruning comes first, as it makes the other moves fewer.
  for (int sweeps = 0; sweeps < kMostSweeps && sweep(rule) > 0;) ++sweeps;
  // The margin keeps a knot that is worth just its price from going in and out for ever.
  rule.insert_above = price + precision_;
  int sweeps = 0;
  while (sweeps < kMostSweeps && (sweep(rule) > 0 || remove_groups(price))) ++sweeps;
  ran_out_ = sweeps == kMostSweeps;
}

bool KnotSearch::wants_more(double price) {
  const State before = state_;
  Rule rule;
  rule.insert_above = (1 + kMovePrecision) * price;
  rule.most = count() + 1;
  const bool inserted = sweep(rule) > 0;
  restore(before);
  return inserted;
}

// The knots of a spike or a jump work only together, so each seems worth the whole feature. They
// must also be worth their price as a group: a run that is tighter than the gaps beside it.
bool KnotSearch::remove_groups(double price) {
  const Vector& tau = state_.tau;
  bool removed = false;
  for (int first = degree_ + 1; first + 1 < count_coef(tau, degree_); ++first) {
    for (int last = first;
         last < std::min(first + 2 * degree_ + 2, count_coef(tau, degree_)) && is_free(last);
         ++last) {
      const double beside = std::min(tau[first] - tau[first - 1], tau[last + 1] - tau[last]);
      const bool at_end = first == degree_ + 1 || last + 1 == count_coef(tau, degree_);
      const double room = at_end ? kEndGroupShare * (tau[last + 1] - tau[first - 1]) : beside;
      if (last == first || tau[last] - tau[first] >= room) continue;
      control_.pulse(count());
      open(first - 1, last + 1);
      const int size = last - first + 1;
      const double goal = window_.objective + size * price;
      if (goal == kInfinity || !remove_from_window(first, size)) continue;
      optimize(move_, goal);
      if (!(move_.objective < goal)) continue;
      keep(move_, true);
      removed = true;
      break;
    }
  }
  return removed;
}

bool KnotSearch::split_groups(double price) {
  const Vector& tau = state_.tau;
  bool has_split = false;
  for (int first = degree_ + 1; first + 1 < count_coef(tau, degree_); ++first) {
    int last = first - 1;
    for (int end = first;
         end < std::min(first + 2 * degree_ + 1, count_coef(tau, degree_)) && is_free(end); ++end) {
      if (tau[end] - tau[first] < std::min(tau[first] - tau[first - 1], tau[end + 1] - tau[end]))
        last = end;
    }
    if (last - first + 1 < std::max(degree_, 2)) continue;
    has_split |= split(first, last, price);
    first = last;
  }
  return has_split;
}

bool KnotSearch::split(int first, int last, double price) {
  control_.pulse(count());
  const Vector& tau = state_.tau;
  const double middle = tau[first] + (tau[last] - tau[first]) / 2;
  const double reach = std::min(middle - tau[first - 1], tau[last + 1] - middle);
  const int size = last - first + 1;
  open(first - kWindowReach, last + kWindowReach);
  Window best;
  double lowest = window_.objective + (size + kGroupLead) * price;
  for (int kept = size; kept >= std::max(size - kMostSplitLosses, 1) && lowest < kInfinity;
       --kept) {
    move_ = window_;
    const auto begin = move_.tau.begin() + (first - offset_);
    for (int i = 0; i < kept; ++i) begin[i] = middle + reach * (2.0 * (i + 1) / (kept + 1) - 1);
    move_.tau.erase(begin + kept, begin + size);
    move_.last -= size - kept;
    if (!load(move_)) continue;
    optimize(move_, kInfinity);
    if (!(move_.objective + kept * price < lowest)) continue;
    lowest = move_.objective + kept * price;
    best = move_;
  }
  if (best.tau.empty() || !load(best)) return false;
  keep(best, true);
  return true;
}

// Makes `move_` the window less `count` knots from tau[index], and loads it.
bool KnotSearch::remove_from_window(int index, int count) {
  move_ = window_;
  const auto first = move_.tau.begin() + (index - offset_);
  move_.tau.erase(first, first + count);
  move_.last -= count;
  return load(move_);
}

// The value at which `moves` of the known removals, or insertions, would be kept.
double KnotSearch::threshold(int moves, bool removing) const {
  Vector costs;
  for (const Note& note : state_.notes) {
    const double cost = removing ? note.removal_cost : -note.insertion_gain;
    if (cost < kInfinity) costs.push_back(cost);
  }
  if (costs.empty()) return kInfinity;
  const auto at = costs.begin() + std::min(moves, length(costs)) - 1;
  std::nth_element(costs.begin(), at, costs.end());
  return *at + 0.01 * std::abs(*at) + model_.resolution();
}

bool KnotSearch::resize(int count) {
  const bool removing = count < this->count();
  precision_ = kMovePrecision / 10 * objective() / (this->count() + 1);
  for (int idle = 0; this->count() != count;) {
    const int before = this->count();
    const int moves = std::max(std::min(std::abs(count - before) / 2, before / 5), 1);
    Rule rule;
    rule.survey = true;
    rule.fewest = removing ? before - moves : before;
    rule.most = removing ? before : before + moves;
    sweep(rule);
    const double cost = threshold(moves, removing);
    if (cost == kInfinity) return false;
    precision_ = std::min(precision_, kMovePrecision * std::abs(cost));
    rule.survey = false;
    (removing ? rule.remove_below : rule.insert_above) = removing ? cost : -cost;
    sweep(rule);
    idle = this->count() == before ? idle + 1 : 0;
    if (idle > kMostSweeps) return false;
  }
  return true;
}

bool KnotSearch::exchange() {
  const int count = this->count();
  if (count == 0) return true;
  State best = state_;
  double lowest = objective();
  for (int change = std::max(count / 10, 1), rounds = 0; change > 0 && lowest > model_.resolution();
       ++rounds) {
    if (rounds == kMostSweeps) return false;
    const double before = lowest;
    resize(count + change);
    const double value = resize(count) ? objective() : kInfinity;
    if (value < lowest) {
      best = state_;
      lowest = value;
    } else {
      restore(best);
    }
    if (lowest > before * (1 - 0.02 / count)) change /= 2;
  }
  return true;
}

bool KnotSearch::remove(int index) {
  Rule rule;
  rule.remove_below = kInfinity;
  open(index - kWindowReach, index + kWindowReach);
  return window_.objective < kInfinity && try_removal(index, rule);
}

int KnotSearch::sweep(const Rule& rule) {
  int moves = 0;
  for (int index = degree_; index < count_coef(state_.tau, degree_); ++index) {
    if (visit(index, rule)) ++moves;
  }
  return moves;
}

bool KnotSearch::visit(int index, const Rule& rule) {
  const Note note = state_.notes[index];
  const bool removal =
      is_free(index) && count() > rule.fewest &&
      (std::isnan(note.removal_cost) ? rule.survey || rule.remove_below > -kInfinity
                                     : note.removal_cost < rule.remove_below);
  const bool insertion = count() < rule.most && (std::isnan(note.insertion_gain)
                                                     ? rule.survey || rule.insert_above < kInfinity
                                                     : note.insertion_gain > rule.insert_above);
  if (!removal && !insertion) return false;
  control_.pulse(count());
  open(index - kWindowReach, index + kWindowReach);
  if (window_.objective == kInfinity) return false;
  if (!note.relaxed) relax();
  state_.notes[index].relaxed = true;
  return (removal && try_removal(index, rule)) || (insertion && try_insertion(index, rule));
}

void KnotSearch::relax() {
  const double before = window_.objective;
  optimize(window_, kInfinity);
  const bool matters = before - window_.objective > precision_ / (2 * kMovePrecision);
  if (window_.objective < before) keep(window_, matters);
}

bool KnotSearch::try_removal(int index, const Rule& rule) {
  const double goal = window_.objective + rule.remove_below;
  if (remove_from_window(index, 1)) optimize(move_, rule.survey ? kInfinity : goal);
  state_.notes[index].removal_cost = move_.objective - window_.objective;
  if (!(move_.objective < goal)) return false;
  keep(move_, true);
  return true;
}

bool KnotSearch::try_insertion(int index, const Rule& rule) {
  const double goal = window_.objective - rule.insert_above;
  if (insert_best(index - offset_) && load(move_)) optimize(move_, rule.survey ? kInfinity : goal);
  state_.notes[index].insertion_gain = window_.objective - move_.objective;
  if (!(move_.objective < goal)) return false;
  keep(move_, true);
  return true;
}

// Makes `move_` the window with the best of a few new knots in the span after tau[after].
bool KnotSearch::insert_best(int after) {
  move_ = window_;
  move_.objective = kInfinity;
  const double lowest = spacing_.lowest(window_.tau[after]);
  const double highest = spacing_.highest(window_.tau[after + 1]);
  if (!(lowest <= highest)) return false;
  const Sites& sites = spacing_.sites();
  const int first = sites.below(lowest);
  const int inside = sites.below(highest) - first;
  move_.tau.insert(move_.tau.begin() + after + 1, lowest + (highest - lowest) / 2);
  ++move_.last;
  if (inside < 2) return true;
  double best = move_.tau[after + 1];
  double lowest_objective = kInfinity;
  const int places = std::min(inside - 1, kInsertionPlaces);
  for (int place = 0; place < places; ++place) {
    move_.tau[after + 1] =
        sites.before(first + 1 + static_cast<int>((inside - 1) * (place + 0.5) / places));
    const double value = places > 1 ? model_.evaluate(move_.tau) : 0;
    if (value < lowest_objective - precision_ / 100) {
      lowest_objective = value;
      best = move_.tau[after + 1];
    }
  }
  move_.tau[after + 1] = best;
  return true;
}

void KnotSearch::open(int first, int last) {
  allow_interrupt();
  first = std::max(first, degree_ + 1);
  last = std::min(last, count_coef(state_.tau, degree_) - 1);
  const Slice slice = model_.focus(state_.tau, first, last);
  offset_ = slice.begin;
  window_.tau.assign(state_.tau.begin() + slice.begin, state_.tau.begin() + slice.end);
  window_.first = first - offset_;
  window_.last = last - offset_;
  window_.objective = model_.evaluate(window_.tau);
  if (window_.objective < kInfinity) model_.accept();
}

// Makes a changed window the model's current state, if it admits a fit.
bool KnotSearch::load(Window& window) {
  const bool spaced = spacing_.enforce(window.tau, free_in(window));
  window.objective = spaced ? model_.evaluate(window.tau) : kInfinity;
  if (window.objective == kInfinity) return false;
  model_.accept();
  return true;
}

void KnotSearch::optimize(Window& window, double goal) {
  Stopping stopping;
  stopping.max_iter = kMostWindowSteps;
  stopping.absolute = precision_;
  stopping.goal = goal;
  window.objective =
      optimizer_.minimize(window.tau, free_in(window), window.objective, stopping).objective;
}

// Writes back a window that is the model's current state.
void KnotSearch::keep(const Window& window, bool forget) {
  const int width = length(window_.tau);
  const int change = length(window.tau) - width;
  model_.commit(offset_, width);
  const auto resize_at = [&](auto& values) {
    const auto at = values.begin() + offset_ + window.first;
    if (change > 0) values.insert(at, change, {});
    if (change < 0) values.erase(at, at - change);
  };
  resize_at(state_.tau);
  resize_at(state_.notes);
  std::copy(window.tau.begin(), window.tau.end(), state_.tau.begin() + offset_);
  if (!forget) return;
  std::fill(state_.notes.begin() + offset_ + window.first - 1,
            state_.notes.begin() + offset_ + window.last + 2, Note{});
}

bool KnotSearch::is_free(int index) const {
  return index > degree_ && !std::binary_search(fixed_.begin(), fixed_.end(), state_.tau[index]);
}

const Indices& KnotSearch::free_in(const Window& window) {
  free_.clear();
  for (int knot = window.first; knot <= window.last; ++knot) {
    if (!std::binary_search(fixed_.begin(), fixed_.end(), window.tau[knot])) free_.push_back(knot);
  }
  return free_;
}

}  // namespace knotwise
