// A curve as a term of a model.
#ifndef KNOTWISE_MODEL_CURVE_TERM_H_
#define KNOTWISE_MODEL_CURVE_TERM_H_

#include "model/term.h"

namespace knotwise {

// What is asked of a curve at one degree.
struct CurveOffer {
  int degree = 0;
  double lower = 0;
  double upper = 0;
  Vector fixed;  // sorted knots that stay
  Penalty penalty;
  Shape shape;
  Task task;
  int turn = -1;       // of the fit whose knots are the task's start
  bool wraps = false;  // whether the curve is periodic, from `lower` to `upper`
};

class CurveTerm : public Term {
 public:
  // The offers come by rising degree, and differ in nothing else that was asked for.
  CurveTerm(const Variable& variable, std::vector<CurveOffer> offers)
      : Term({variable}), offers_(std::move(offers)) {}

  TaskKind placing() const override;
  bool needs_search() const override;
  bool chooses_lambda() const override;
  bool bounds_level() const override;

  Smooth start() const override;
  Proposal search(const TermData& response, const Control& control) const override;
  Proposal move(const Smooth& from, const TermData& response,
                const Control& control) const override;

  Skyline penalty(const Smooth& smooth) const override;
  int unpenalised(const Smooth& smooth) const override;
  Skyline information(const Smooth& smooth, const double* weights, int threads) const override;
  // The knots of a jump are all but undetermined, and need the ridge.
  KnotPrior knot_prior() const override { return {4, 1e-6}; }
  void constrain(const Smooth& smooth, bool with_knots, double scale, Constraints& rows,
                 std::vector<Condition>& conditions) const override;

 private:
  Observations rows_of(const double* y, const double* w) const;
  Problem problem_of(const Smooth& smooth, const Sample& sample) const;
  Proposal run(int offer, const Task& task, const Vector& fixed, double lambda,
               const TermData& response, const Control& control) const;
  int best_offer(const std::vector<Proposal>& proposals, const TermData& response,
                 const Control& control) const;

  std::vector<CurveOffer> offers_;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_CURVE_TERM_H_
