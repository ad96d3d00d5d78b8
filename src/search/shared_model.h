// The objective of several responses on the same sites, as a function of the knots that they share.
#ifndef KNOTWISE_SEARCH_SHARED_MODEL_H_
#define KNOTWISE_SEARCH_SHARED_MODEL_H_

#include <deque>

#include "search/curve_search.h"

namespace knotwise {

// The responses differ only in their samples. As a Request, this is that of the first.
struct SharedRequest : Request {
  // The `samples` must have the same sites, and outlive this. Each starts with a factor of 1.
  SharedRequest(Request common, const std::deque<Sample>& responses);

  int size() const { return length(samples); }
  Request response(int index) const;
  SharedRequest untangled() const;

  std::vector<const Sample*> samples;
  Vector factors;  // of the objective of each in the sum
};

// Solves for each response as the final fit does. `shown` becomes the solution of one that fails or
// else of the first, with the plain sum of the objectives. False unless all are solved.
bool solve_all(const SharedRequest& request, const Vector& tau, std::vector<Solution>& solutions,
               Solution& shown);

class SharedModel : public KnotModel {
 public:
  // Each response gets the `problem`, on its own sample.
  SharedModel(const SharedRequest& request, Problem problem);

  double evaluate(const Vector& tau) override;
  void accept() override;
  void linearize(const Indices& free, StepSystem& system) override;
  double resolution() const override;
  double observations() const override { return length(curves_) * curves_[0].observations(); }
  void restart(const Vector& tau) override;
  Slice focus(const Vector& tau, int first, int last) override;
  void commit(int begin, int width) override;

  // Takes effect at the next evaluation.
  void weigh(const Vector& factors) { factors_ = factors; }
  // These two are as for a CurveModel, where each factor is one over the variance of the noise.
  void mind_the_ends();
  void forgive_current_swing();
  const Solution& current(int response) const { return curves_[response].current(); }
  double rough_variance_of(int response) const { return rough_variances_[response]; }

 private:
  void number_variables();
  void shape_envelope(StepSystem& system);
  void add_part(int response, StepSystem& system) const;
  void add_constraints(int response, StepSystem& system) const;
  int variable(int response, int own) const { return base_[own] + response * stride_[own]; }
  double unit(int response, int own) const { return stride_[own] == 0 ? roots_[response] : 1; }

  std::deque<CurveModel> curves_;
  Vector factors_;
  Vector roots_;  // of the factors
  Vector rough_variances_;
  int order_;
  std::vector<StepSystem> parts_;
  // By variable of a part: its number in the sum for the first response, and the step from one
  // response to the next, which is 0 for a knot.
  Indices base_;
  Indices stride_;
  Indices first_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_SHARED_MODEL_H_
