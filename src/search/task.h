// The entry point for one curve: choose its knots in the way asked for, and fit it on them.
#ifndef KNOTWISE_SEARCH_TASK_H_
#define KNOTWISE_SEARCH_TASK_H_

#include <optional>

#include "search/automatic.h"
#include "search/tolerance.h"
#include "solve/fit.h"

namespace knotwise {

struct Task {
  TaskKind kind = TaskKind::kGiven;
  std::optional<Vector> start;  // placed knots to go on from
  Vector breaks;                // fixed knots that were once estimated as corners or jumps
  int count = 0;
  double tolerance = 0;
  Norm norm = Norm::kRms;
  bool gcv = false;  // whether to choose lambda
  Automatic automatic;
};

struct Report {
  Placement placement;
  Fit fit;
  Noise noise;
  double score = kInfinity;  // of an automatic fit
  // For a tolerance: the error of the fit or, if there is none, the least that any fit could have.
  double error = 0;
};

Report run_task(const Observations& rows, Request request, const Task& task);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_TASK_H_
