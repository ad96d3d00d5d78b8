// A knot search on several responses: what CurveSearch is for one, and to the same strategies.
#ifndef KNOTWISE_SEARCH_SHARED_SEARCH_H_
#define KNOTWISE_SEARCH_SHARED_SEARCH_H_

#include "search/shared_model.h"

namespace knotwise {

class SharedSearch {
 public:
  explicit SharedSearch(const SharedRequest& request);

  KnotSearch& knots() { return search_; }
  SharedModel& model() { return model_; }
  double resolution() const { return model_.resolution(); }
  // The mean rough variance of the responses, each times its factor.
  double variance() const;
  Vector placed() const { return placed_knots(request_, search_.tau()); }

  bool start(Vector wanted);
  // From the seeds of all responses together, so that a feature of any one is among them.
  bool start_from_seeds(double price, int most);

 private:
  Vector seeds_at(double price) const;

  const SharedRequest& request_;
  Spacing spacing_;
  SharedModel model_;
  KnotSearch search_;
};

// As for one response. Only if each factor is one over a variance can it mind the ends.
void optimize_placement(const SharedRequest& request, Placement& placement, double negligible = 0,
                        bool minds_the_ends = false);

// As for one response: a place on a cycle that is far from the features of all.
double calm_place(const SharedRequest& request);

// One over a variance of the noise in `sample`, which is not taken to be less than rounding.
double precision_of(const Sample& sample, double variance);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_SHARED_SEARCH_H_
