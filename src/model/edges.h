// Responses that lie at an edge of the family's range, such as counts of zero.
//
// Such a row is fitted the better the nearer its mean comes to the edge, so the deviance need have
// no minimum within the range. Two faint additions to it make sure of one.
//
// Where the edge is infinitely far on the scale of the link, a row pays a *tether* once its mean is
// practically there. A fit that stays clear of the edge is untouched by it.
//
// Where the link reaches the edge, a row pays a logarithmic *barrier*, whose strength falls to
// next to nothing as the fit goes on, as in an interior-point method.
#ifndef KNOTWISE_MODEL_EDGES_H_
#define KNOTWISE_MODEL_EDGES_H_

#include "model/loss.h"

namespace knotwise {

// Linear predictors, offset included, and what the objective makes of them.
struct Standing {
  Vector eta;
  Vector score;  // as in LossRows, with the part of the edges
  Vector weight;
  double scale = 0;             // of a robust loss
  double barrier = 0;           // its strength
  double deviance = kInfinity;  // infinite if the family does not allow eta
  double edge_cost = 0;         // the tethers and the barriers
  double total_weight = 0;
  double eta_squares = 0;  // weighted

  double total() const { return deviance + edge_cost; }
};

class Edges {
 public:
  // `data` must outlive this.
  Edges(const Data& data, const Loss& loss);

  // The linear predictor of the mean response or, if that is at an edge, of one just inside.
  double level() const { return level_; }
  bool has_tethers() const { return edges_[kLow].is_tethered || edges_[kHigh].is_tethered; }
  bool has_barriers() const { return edges_[kLow].is_barred || edges_[kHigh].is_barred; }
  // The weight of the response that is nearest to an edge without being at it.
  double unit() const;
  // A strength at which the barriers are negligible, even beside a deviance of zero.
  double least_barrier() const;

  // Replaces the linear predictor of each row at an edge by that of a mean just inside.
  void move_inside(Vector& eta) const;
  // Adds their part to the scores and weights of the rows [first, last), and returns their cost.
  double charge(int first, int last, Standing& at) const;
  // The weight that a search should give a row. The quadratic knows nothing of how steeply the loss
  // rises when a mean leaves the edge, so such a row pays `caution` units for coming all the way
  // back. Nor may a barrier pin the search.
  double tamed_weight(int row, double eta, double weight, double caution) const;
  // The sign of the way to the edge at which a row is tethered; 0 if it is not.
  double heading(int row) const {
    return side_.empty() || !edges_[side_[row]].is_tethered ? 0 : edges_[side_[row]].heading;
  }
  // Whether every row is at an edge and fitted there, so that only the tethers hold the fit.
  bool hold_all(const Vector& eta) const;

 private:
  enum Side : char { kInside, kLow, kHigh };

  struct Edge {
    bool is_tethered = false;
    bool is_barred = false;
    double start = 0;    // the linear predictor of a mean just inside the responses
    double limit = 0;    // where the tether begins, or the barrier stands
    double heading = 0;  // the sign of the way from one to the other
    double unit = 0;     // the weight at `start`
  };

  static Edge edge_near(double edge, double inside, const Loss& loss);

  const Data& data_;
  double level_ = 0;
  std::vector<Side> side_;  // by row; empty if all are inside
  std::array<Edge, 3> edges_{};
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_EDGES_H_
