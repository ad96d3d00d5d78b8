// The coordinates of a path at fixed parameters, as responses on shared knots.
#ifndef KNOTWISE_PATH_COORDINATES_H_
#define KNOTWISE_PATH_COORDINATES_H_

#include "path/curve.h"
#include "search/task.h"

namespace knotwise {

struct PathProblem {
  Points points;
  int degree = 0;
  Request request;       // without a sample
  bool is_free = false;  // whether the parameters are fitted too
  Task task;
};

// Its error is the distance from the points: to the curve if the parameters are free, and otherwise
// to their places on it.
class Coordinates : public Gauge {
 public:
  // `corners` are sorted knots that stay, beside those of the problem, which must outlive this.
  Coordinates(const PathProblem& problem, Vector t, const Vector& corners);

  const SharedRequest& request() const { return request_; }
  Norm norm() const override { return problem_.task.norm; }
  bool fit(const Vector& tau) override;
  double measure(Vector* by_span) override;
  const Solution& solution() const override { return shown_; }

  // Of the last fit.
  PathCurve curve() const { return {request_, solutions_}; }
  // As last measured.
  const Vector& squared_distances() const { return squares_; }

 private:
  const std::deque<Sample>& sample_all();

  const PathProblem& problem_;
  Vector t_;
  std::deque<Sample> samples_;
  SharedRequest request_;
  std::vector<Solution> solutions_;
  Solution shown_;
  Vector squares_;
};

}  // namespace knotwise

#endif  // KNOTWISE_PATH_COORDINATES_H_
