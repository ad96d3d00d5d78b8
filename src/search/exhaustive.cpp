#include "search/exhaustive.h"

#include <algorithm>
#include <cmath>

#include "search/gap_table.h"
#include "select/constants.h"

namespace knotwise {
namespace {

class Exhaustion {
 public:
  Exhaustion(const Request& request, double precision)
      : request_(request),
        precision_(precision),
        spacing_(request.sites(), request.control),
        table_(request, spacing_),
        solver_(request.problem) {}

  BestKnots run(const Vector& placed) {
    best_ = {placed, rss_on(placed), true};
    count_ = length(placed);
    if (table_.rss() == kInfinity || best_.rss == kInfinity) return {placed, best_.rss, false};
    const double total = request_.sample().total_squares();
    if (best_.rss <= kRoundingShare * total) return {placed, best_.rss, false};
    aim();
    for (int first = 0; first < table_.size() && best_.rss > kRoundingShare * total; ++first) {
      request_.control.pulse(count_);
      for (int second = first; second < (count_ == 1 ? first + 1 : table_.size()); ++second)
        rule_out({first, second});
    }
    if (kProofRounding * table_.rss() > kLoosestProof * best_.rss ||
        best_.rss <= kRoundingShare * total)
      best_.is_proven = false;
    return best_;
  }

 private:
  using Gaps = std::array<int, 2>;
  // For each knot, the two ends of a range of its shares.
  using Box = std::array<std::array<double, 2>, 2>;

  double rss_on(const Vector& placed) {
    solver_.solve(placement_on(request_, placed).tau, nullptr, solution_);
    return solution_.objective;
  }

  double goal() const { return best_.rss * (1 - precision_) - kProofRounding * table_.rss(); }
  void aim() { table_.aim_at(table_.rss() - std::min(goal(), table_.rss() * (1 - precision_))); }

  bool has_room(const Gaps& gaps) const {
    const auto [low, high] = std::minmax({table_.place(gaps[0], 0), table_.place(gaps[0], 1),
                                          table_.place(gaps[1], 0), table_.place(gaps[1], 1)});
    return count_ == 1 || high - low >= spacing_.gap();
  }

  void rule_out(const Gaps& gaps) {
    while (true) {
      std::optional<Shortfall> shortfall =
          count_ == 1 ? table_.of_one(gaps[0]) : table_.of_two(gaps[0], gaps[1]);
      witness_.clear();
      halvings_ = 0;
      if (!shortfall || !has_room(gaps)) return;
      const bool is_blurred =
          best_.is_proven && shortfall->patch.greatest() < kClearOfRounding * shortfall->rounding;
      if (is_clear(gaps, shortfall->patch, shortfall->rounding, {{{0, 1}, {0, 1}}})) {
        if (is_blurred && can_be_determined(gaps)) break;
        return;
      }
      if (witness_.empty() || !follow_witness()) break;
    }
    best_.is_proven = false;
  }

  // Whether each B-spline can have a site of its own (Schoenberg and Whitney). If not, the
  // determinant is truly zero, and not lost in rounding.
  bool can_be_determined(const Gaps& gaps) const {
    Vector placed = {table_.place(gaps[0], 1.0 / 3), table_.place(gaps[1], 2.0 / 3)};
    placed.resize(count_);
    const Vector tau = placement_on(request_, placed).tau;
    const Sites sites = request_.sites();
    const int order = request_.problem.order();
    for (int i = 0, site = 0; i + order < length(tau); ++i, ++site) {
      if (i > 0) site = std::max(site, sites.below(std::nextafter(tau[i], kInfinity)));
      const bool is_last = i + order + 1 == length(tau);
      if (site >= sites.size || (!is_last && sites.x[site] >= tau[i + order])) return false;
    }
    return true;
  }

  // Whether no knots in the box beat the goal. If some are seen to, they become the witness.
  bool is_clear(const Gaps& gaps, Patch& patch, double rounding, Box box) {
    if (patch.least() >= -rounding) return true;
    int open = 0;
    double lowest = -rounding;
    for (int corner = 0; corner < 4; ++corner) {
      const double first = table_.place(gaps[0], box[0][corner / 2]);
      const double second = table_.place(gaps[1], box[1][corner % 2]);
      if (count_ == 2 && second - first < spacing_.gap()) continue;
      ++open;
      if (patch.corner(corner / 2, corner % 2) >= lowest) continue;
      lowest = patch.corner(corner / 2, corner % 2);
      witness_ = count_ == 1 ? Vector{first} : Vector{first, second};
    }
    if (open == 0) return true;
    if (!witness_.empty() || ++halvings_ > kMostHalvings || ++all_halvings_ > kMostHalvingsInAll)
      return false;
    const auto width = [&](int knot) {
      return std::abs(table_.place(gaps[knot], box[knot][1]) -
                      table_.place(gaps[knot], box[knot][0]));
    };
    const int knot = open < 4 ? static_cast<int>(width(1) > width(0)) : patch.rougher();
    Patch upper = patch.halve(knot);
    Box other = box;
    box[knot][1] = other[knot][0] = (box[knot][0] + box[knot][1]) / 2;
    return is_clear(gaps, patch, rounding, box) && is_clear(gaps, upper, rounding, other);
  }

  // False if the solver does not bear it out, as where it is too near to singular.
  bool follow_witness() {
    BestKnots found{witness_, rss_on(witness_), best_.is_proven};
    if (!(found.rss < (best_.rss + goal()) / 2)) return false;
    Placement placement = placement_on(request_, witness_);
    optimize_placement(request_, placement, precision_ * found.rss / 10);
    const Vector moved = placed_knots(request_, placement.tau);
    if (const double rss = rss_on(moved); rss < found.rss) found = {moved, rss, found.is_proven};
    best_ = std::move(found);
    aim();
    return true;
  }

  const Request& request_;
  double precision_;
  Spacing spacing_;
  GapTable table_;
  Solver solver_;
  Solution solution_;
  int count_ = 0;
  BestKnots best_;
  Vector witness_;
  int halvings_ = 0;
  int all_halvings_ = 0;
};

}  // namespace

BestKnots search_exhaustively(const Request& request, const Vector& placed, double precision) {
  return Exhaustion(request, precision).run(placed);
}

}  // namespace knotwise
