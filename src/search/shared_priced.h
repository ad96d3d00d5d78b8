// Shared free knots, as many as pay their price.
#ifndef KNOTWISE_SEARCH_SHARED_PRICED_H_
#define KNOTWISE_SEARCH_SHARED_PRICED_H_

#include "search/shared_search.h"

namespace knotwise {

// What is known of the noise of the responses.
struct SharedNoise {
  bool is_pooled = false;  // whether they have one variance, as the coordinates of a point do
  Vector dearness;         // of each: see long_run(). Empty for independent noise
};

struct SharedFit {
  Placement placement;
  Vector placed;
  std::vector<Solution> solutions;  // empty if the search found no fit
  Vector factors;                   // one over the variance of each response, and its dearness
  double price = 0;                 // in the units of the sum under these

  bool is_solved() const { return !solutions.empty(); }
};

// What a knot must take off the squares of so many responses, in units of their variances, if that
// is `alone` for one.
double shared_knot_cost(double alone, double responses);

// Prunes a generous start, or goes on from `start`, and lets the variances and the knots adjust to
// each other. The factors of the request are not used.
SharedFit search_at_price(SharedRequest request, const SharedNoise& noise, const Vector* start);

// Brings in the shape and the discrete penalty, if any, and polishes the knots.
SharedFit finish_search(SharedRequest request, const SharedNoise& noise, SharedFit found);

// The last step of that, for a request with the factors that go with the `price`.
void polish_shared(const SharedRequest& request, double price, Placement& placement);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_SHARED_PRICED_H_
