// Free knots, as many as pay their price.
#ifndef KNOTWISE_SEARCH_PRICED_H_
#define KNOTWISE_SEARCH_PRICED_H_

#include "search/curve_search.h"
#include "select/score.h"

namespace knotwise {

struct PricedFit {
  Placement placement;
  Vector placed;
  Solution solution;  // solved unless the search found no fit
  double variance = 0;
  double price = 0;

  bool is_solved() const { return solution.outcome == Outcome::kSolved; }
};

// Prunes a generous start, or goes on from `start`, and lets the price and the knots adjust to each
// other. The price is `dearness` times that which the criterion sets for independent noise.
PricedFit search_at_price(const Request& request, const Dispersion& dispersion, double dearness,
                          const Vector* start);

// Brings in the shape and the discrete penalty, if any, and polishes the knots.
PricedFit finish_search(const Request& request, const Dispersion& dispersion, double dearness,
                        PricedFit found);

// The knots that a priced search may have: one above the limit, to show that this was reached.
int most_priced_knots(const Request& request);

// Thins a generous start, without moving knots, until it is not far above `most`.
void prune(KnotSearch& search, double price, int most);

// The status of a search that was then polished: a limit that either reached comes first.
Status after_polish(Status searched, Status polished);

// Whether a search would find the same at both.
bool is_same_price(double price, double earlier);

// Whether nothing is left to explain but rounding.
bool is_exact(const PricedFit& fit, const Sample& sample);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_PRICED_H_
