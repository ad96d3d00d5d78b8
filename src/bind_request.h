// Conversions of the spec of a curve, for the searches that have no model of terms around them.
#ifndef KNOTWISE_BIND_REQUEST_H_
#define KNOTWISE_BIND_REQUEST_H_

#include "bind_terms.h"

namespace knotwise {

// It has no sample yet.
inline Request request_from(const Rcpp::List& spec, const Control& control) {
  const auto boundary = field<Vector>(spec, "boundary");
  Request request{{}, boundary.at(0), field<Vector>(spec, "knots"), control};
  request.problem.upper = boundary.at(1);
  request.problem.penalty = penalty_from(spec);
  Shape& shape = request.problem.shape;
  for (const Rcpp::List demand : field<Rcpp::List>(spec, "shape")) {
    shape.push_back({field<int>(demand, "deriv"), field<double>(demand, "lower"),
                     field<double>(demand, "upper"), field<double>(demand, "from"),
                     field<double>(demand, "to"), field<int>(demand, "first_span") - 1,
                     field<int>(demand, "last_span") - 1, field<bool>(demand, "turns"),
                     length(shape) + 1});
  }
  request.problem.wraps = has_period(spec);
  if (request.problem.wraps) shape = on_cycle(shape, request.lower, request.problem.upper);
  return request;
}

inline Task placing_from(const Rcpp::List& settings) {
  Task task;
  task.kind = named<TaskKind>(settings, "kind",
                              {{"given", TaskKind::kGiven},
                               {"automatic", TaskKind::kAutomatic},
                               {"count", TaskKind::kCount},
                               {"tolerance", TaskKind::kTolerance}});
  task.count = field<int>(settings, "count");
  task.tolerance = field<double>(settings, "tol");
  task.norm = named<Norm>(settings, "norm", {{"rms", Norm::kRms}, {"max", Norm::kMax}});
  task.automatic.may_smooth = field<bool>(settings, "may_smooth");
  if (!Rf_isNull(settings["correlation"]))
    task.automatic.noise.correlation = field<double>(settings, "correlation");
  task.automatic.noise.may_vary = field<bool>(settings, "may_vary");
  return task;
}

}  // namespace knotwise

#endif  // KNOTWISE_BIND_REQUEST_H_
