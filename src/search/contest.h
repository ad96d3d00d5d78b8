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
  double df = 0;       // of a penalised spline
  double doubted = 0;  // the correlation under which its close rival for the features stands

  // The degrees of freedom beyond those of a line with its breaks.
  double bends() const { return df - (placement.breaks.empty() ? 2 : evidence.unpenalised); }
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
  // Steps or lines through the means of a few sites with replicates; none for other requests. They
  // have no penalised rival to do that, and a search stops at half the sites.
  Candidate saturated(Correlations correlations) const;
  // A penalised spline on these knots, at the best lambda and correlation.
  Candidate smooth_on(Placement placement, double margin, Correlations correlations) const;
  // The same, more quickly, for a search: with lambda to half a decade, and with no shape.
  Candidate roughly_smooth(Placement placement, double correlation) const;
  // The best of those on evenly spread knots and any `breaks`, as a rival of so many `free` ones.
  Candidate smooth(int free, Correlations correlations, const Vector& breaks = {}) const;
  // The most knots that such a rival has.
  int rival_knots(int free) const;
  // A candidate from another view, with its knots and its correlation.
  Candidate again(const Candidate& candidate) const {
    return again(candidate, {candidate.evidence.correlation});
  }
  Candidate again(const Candidate& candidate, Correlations correlations) const;
  // Leaves a penalised spline only the knots that make a difference to it.
  void thin(Candidate& smooth) const;
  // With `count` knots spread through the data, or as many as the spacing rules allow.
  Placement even_knots(int count, const Vector& breaks = {}) const;
  // A variance below this is rounding.
  double least_noise() const;

 private:
  Candidate best_of(Placement placement, Freedom freedom, Correlations correlations,
                    bool is_rough = false) const;
  double score_below(double bound, CurveFits& fits, Evidence& evidence) const;
  void leave_residuals(CurveFits& fits, Candidate& smooth) const;
  void charge_for_shape(Candidate& candidate) const;

  const Request& request_;
  Score score_;
  Spacing spacing_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_CONTEST_H_
