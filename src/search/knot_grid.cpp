#include "search/knot_grid.h"

#include <algorithm>
#include <cmath>

#include "search/gap_table.h"
#include "select/constants.h"

namespace knotwise {
namespace {

struct Set {
  double gain = 0;
  std::array<int, 3> places{-1, -1, -1};  // a pair has no first
};

bool are_alike(const Set& one, const Set& other) {
  return std::equal(one.places.begin(), one.places.end(), other.places.begin(),
                    [](int a, int b) { return std::abs(a - b) <= kAlikePlaces; });
}

// Takes the knots of a set one after another, as in Cholesky's method.
class Scan {
 public:
  Scan(const GridColumns& grid, double gap)
      : grid_(grid), size_(length(grid.places)), row_(size_), best_(2 * grid.places.size()) {
    for (const double place : grid.places)
      next_.push_back(count_below(grid.places.data(), size_, place + gap));
  }

  // For each place, the best set that has it first and the best that has it last but one.
  std::vector<Set> run(const Control& control, int count) {
    for (int first = count == 2 ? -1 : 0; first < (count == 2 ? 0 : size_); ++first) {
      control.pulse(count);
      if (!take_first(first)) continue;
      for (int second = first < 0 ? 0 : next_[first]; second < size_; ++second) {
        const Set found = best_third(first, second);
        for (const int at : {std::max(first, 0), size_ + second}) {
          if (found.gain > best_[at].gain) best_[at] = found;
        }
      }
    }
    return best_;
  }

 private:
  // What the first knot, if any, leaves of the other columns. False if it adds nothing.
  bool take_first(int first) {
    pulls_ = grid_.pulls;
    squares_.resize(size_);
    for (int at = 0; at < size_; ++at) squares_[at] = grid_.row(at)[at];
    if (first < 0) return true;
    if (!(squares_[first] > grid_.rounding[first])) return false;
    const double root = std::sqrt(squares_[first]);
    const double pull = pulls_[first] / root;
    gain_ = square(pull);
    for (int at = first + 1; at < size_; ++at) {
      row_[at] = grid_.row(first)[at] / root;
      squares_[at] -= square(row_[at]);
      pulls_[at] -= row_[at] * pull;
    }
    return true;
  }

  Set best_third(int first, int second) const {
    if (!(squares_[second] > grid_.rounding[second])) return {};
    const double inverse = 1 / squares_[second];
    const double* products = grid_.row(second);
    double most = 0;
    int best = -1;
    for (int third = next_[second]; third < size_; ++third) {
      const double product = products[third] - row_[second] * row_[third];
      const double share = product * inverse;
      const double left = squares_[third] - share * product;
      const double pull = square(pulls_[third] - share * pulls_[second]);
      if (!(pull > most * left && left > grid_.rounding[third])) continue;
      most = pull / left;
      best = third;
    }
    if (best < 0) return {};
    return {gain_ + square(pulls_[second]) * inverse + most, {first, second, best}};
  }

  const GridColumns& grid_;
  int size_;
  Indices next_;  // the first place that the spacing allows after each
  double gain_ = 0;
  Vector row_;
  Vector squares_;
  Vector pulls_;
  std::vector<Set> best_;
};

}  // namespace

std::vector<Vector> best_on_grid(const Request& request, int count, int places, int most) {
  const Spacing spacing(request.sites(), request.control);
  const GridColumns grid = GapTable(request, spacing).on_grid(places);
  std::vector<Set> sets = Scan(grid, spacing.gap()).run(request.control, count);
  std::stable_sort(sets.begin(), sets.end(),
                   [](const Set& one, const Set& other) { return one.gain > other.gain; });
  std::vector<Vector> found;
  for (auto set = sets.begin(); set < sets.end() && set->gain > 0 && length(found) < most; ++set) {
    if (std::any_of(sets.begin(), set, [&](const Set& better) { return are_alike(*set, better); }))
      continue;
    Vector& knots = found.emplace_back();
    for (int i = 3 - count; i < 3; ++i) knots.push_back(grid.places[set->places[i]]);
  }
  return found;
}

}  // namespace knotwise
