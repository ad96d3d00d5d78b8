// The entry point for several responses: choose the knots that they share, in the way asked for.
#ifndef KNOTWISE_SEARCH_SHARED_TASK_H_
#define KNOTWISE_SEARCH_SHARED_TASK_H_

#include "search/shared_choice.h"
#include "search/task.h"

namespace knotwise {

struct SharedReport {
  SharedChoice choice;
  // Under a tolerance: the error of each response or, if `is_barred`, the least that it could have.
  Vector errors;
  bool is_barred = false;  // whether the scatter of tied rows rules the tolerance out
};

// The `rows` of the responses differ only in y. The sample of `request` is not used, and the degree
// must be at least 1.
SharedReport run_shared_task(const std::vector<Observations>& rows, int degree,
                             const Request& request, const Task& task);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_SHARED_TASK_H_
