// The candidates for an automatic curve, and their scores on one view of the data.
#ifndef KNOTWISE_SEARCH_CONTEST_H_
#define KNOTWISE_SEARCH_CONTEST_H_

#include "search/curve_search.h"
#include "select/curve_fits.h"

namespace knotwise {

struct Candidate {
  Placement placement;
  Evidence evidence;
  double score = kInfinity;
  double df = 0;  // of a penalised spline

  bool is_smooth() const { return placement.status == Status::kSmoothWins; }
};

// Where the correlation of neighbours is looked for: from 0 to `value`, or only at that.
struct Correlations {
  double value = 0;
  bool is_fixed = true;
};

class Contest {
 public:
  // `request` must outlive this.
  Contest(const Request& request, const Dispersion& dispersion);

  const Request& request() const { return request_; }
  const Score& score() const { return score_; }

  // Knots that a search has placed, or none, at their own lambda and the best correlation.
  Candidate judge(Placement placement, double margin, Correlations correlations) const;
  // The polynomial, or the spline on the fixed knots alone.
  Candidate bare(double margin, Correlations correlations) const;
  // A penalised spline on these knots, at the best lambda and correlation.
  Candidate smooth_on(Vector tau, double margin, Correlations correlations) const;
  // The best of those on evenly spread knots, as a rival of so many `free` ones.
  Candidate smooth(int free, Correlations correlations) const;
  // A candidate from another view, with its knots and its correlation.
  Candidate again(const Candidate& candidate) const;
  // Leaves a penalised spline only the knots that make a difference to it.
  void thin(Candidate& smooth) const;
  // With `count` knots spread through the data, or as many as the spacing rules allow.
  Vector even_knots(int count) const;

 private:
  Candidate best_of(Placement placement, Freedom freedom, Correlations correlations) const;
  void charge_for_shape(Candidate& candidate) const;

  const Request& request_;
  Score score_;
  Spacing spacing_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_CONTEST_H_
