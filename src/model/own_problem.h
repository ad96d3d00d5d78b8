// The least squares that one term sees, where that is not simply the working problem of the model.
//
// A term that is multiplied in each row sees the response divided by that. And the weights
// overstate what groups with a random intercept say of a variable that differs mainly between them.
#ifndef KNOTWISE_MODEL_OWN_PROBLEM_H_
#define KNOTWISE_MODEL_OWN_PROBLEM_H_

#include "model/joint_system.h"

namespace knotwise {

struct OwnProblem {
  Vector y;  // empty if the term sees the working problem itself
  Vector w;
  double squares = 0;  // about the term as it stands
  double share = 1;    // of the rows that have weight
};

// `residual` is that of the whole model, and `response` has the term added back.
OwnProblem own_problem(const Model& model, const Estimate& estimate, int term,
                       const Vector& residual, const TermData& response);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_OWN_PROBLEM_H_
