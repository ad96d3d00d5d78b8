// Where to cut a cycle open, and the same cycle from there.
//
// A search sees the seam as two ends that knots cannot pass, and starts from an open curve. Neither
// matters in a calm place, so the data are turned until the seam lies in one.
#ifndef KNOTWISE_SEARCH_RING_H_
#define KNOTWISE_SEARCH_RING_H_

#include "search/curve_search.h"

namespace knotwise {

// A place between two sites, far from any feature of the data.
double calm_place(const Observations& rows, const Request& request);

// A place between two sites, far from all of these sorted `knots`.
double place_between(const Request& request, const Vector& knots);

// A request on a cycle, with its seam moved on to `cut`.
class TurnedRequest {
 public:
  // `original` must outlive this, and its sample be that of the `rows`.
  TurnedRequest(const Observations& rows, const Request& original, double cut);

  const Observations& rows() const { return rows_; }
  const Request& request() const { return request_; }

  // From places on the original cycle to sorted ones on this, and back. Fixed knots and the cut
  // come back exactly.
  Vector forth(Vector places) const;
  Vector back(Vector places) const;
  Placement back(Placement placement) const;

 private:
  double forth(double x) const;
  Observations turn(const Observations& rows);

  const Request& original_;
  double cut_;
  std::array<Vector, 3> columns_;
  Observations rows_;
  Sample sample_;
  Request request_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_RING_H_
