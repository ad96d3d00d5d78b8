// A loss on the data, and the weighted least-squares problems that stand for it near a fit.
#ifndef KNOTWISE_MODEL_OBJECTIVE_H_
#define KNOTWISE_MODEL_OBJECTIVE_H_

#include "model/edges.h"

namespace knotwise {

// What a search for knots fits in place of the loss.
struct WorkingProblem {
  Vector residual;
  Vector weight;  // empty for least squares, which keeps the prior weights
  // Positive if the problem knows its own, and has no noise to learn but a correlation.
  double dispersion = 0;
};

// The linear predictors `from` + `share` * `direction`.
struct Way {
  const Vector& from;
  const Vector& direction;
  double share;
};

class Objective {
 public:
  // `data` and `loss` must outlive this.
  Objective(const Data& data, const Loss& loss, int threads);

  const Loss& loss() const { return loss_; }
  const Edges& edges() const { return edges_; }
  int threads() const { return threads_; }

  // Fills in the rest of a standing from its `eta`, `scale` and `barrier`. With a `way`, that
  // gives `eta`.
  void measure(Standing& at, const Way* way = nullptr) const;
  // The standing of means that are as near their responses as the family allows.
  Standing saturated() const;
  // The weights at these linear predictors, those of the tethers included.
  Vector weights_at(const double* eta) const;

  // The more `caution`, the less a search may move the means that have little weight.
  void working_problem(const Standing& at, double caution, WorkingProblem& problem) const;

 private:
  // As in Standing: the deviance, the cost of the edges, the total weight and the squares of eta.
  using Sums = std::array<double, 4>;

  Sums measure_run(int first, int size, double* deviance, Standing& at) const;
  double temper_weights(int first, int size, const Standing& at, double caution,
                        WorkingProblem& problem) const;

  const Data& data_;
  const Loss& loss_;
  int threads_;
  double total_weight_;
  Edges edges_;
  // Where the link has a pole at 0 and the responses are all on one side of it, that side.
  double sign_ = 0;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_OBJECTIVE_H_
