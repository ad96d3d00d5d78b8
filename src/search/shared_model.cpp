#include "search/shared_model.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "base/interrupt.h"
#include "select/rough.h"

namespace knotwise {

SharedRequest::SharedRequest(Request common, const std::deque<Sample>& responses)
    : Request(std::move(common)), factors(responses.size(), 1.0) {
  samples.reserve(responses.size());
  for (const Sample& response : responses) samples.push_back(&response);
  problem.sample = samples.at(0);
}

Request SharedRequest::response(int index) const {
  Request one = static_cast<const Request&>(*this);
  one.problem.sample = samples[index];
  return one;
}

SharedRequest SharedRequest::untangled() const {
  SharedRequest simple = *this;
  static_cast<Request&>(simple) = Request::untangled();
  return simple;
}

bool solve_all(const SharedRequest& request, const Vector& tau, std::vector<Solution>& solutions,
               Solution& shown) {
  Problem problem = request.problem;
  double objective = 0;
  solutions.resize(request.size());
  for (int response = 0; response < request.size(); ++response) {
    allow_interrupt();
    problem.sample = request.samples[response];
    if (!Solver(problem).solve(tau, nullptr, solutions[response])) {
      shown = solutions[response];
      return false;
    }
    objective += solutions[response].objective;
  }
  shown = solutions[0];
  shown.objective = objective;
  return true;
}

SharedModel::SharedModel(const SharedRequest& request, Problem problem)
    : factors_(request.factors), order_(request.problem.order()), parts_(request.size()) {
  rough_variances_.reserve(request.size());
  for (const Sample* sample : request.samples) {
    allow_interrupt();
    problem.sample = sample;
    rough_variances_.push_back(rough_variance(*sample));
    curves_.emplace_back(problem, request.control, rough_variances_.back());
  }
}

double SharedModel::evaluate(const Vector& tau) {
  double sum = 0;
  for (int response = 0; response < length(curves_) && sum < kInfinity; ++response)
    sum += factors_[response] * curves_[response].evaluate(tau);
  return sum;
}

void SharedModel::accept() {
  for (CurveModel& curve : curves_) curve.accept();
}

double SharedModel::resolution() const {
  double sum = 0;
  for (int response = 0; response < length(curves_); ++response)
    sum += factors_[response] * curves_[response].resolution();
  return sum;
}

void SharedModel::restart(const Vector& tau) {
  for (CurveModel& curve : curves_) curve.restart(tau);
}

Slice SharedModel::focus(const Vector& tau, int first, int last) {
  Slice slice;
  for (CurveModel& curve : curves_) slice = curve.focus(tau, first, last);
  return slice;
}

void SharedModel::commit(int begin, int width) {
  for (CurveModel& curve : curves_) curve.commit(begin, width);
}

void SharedModel::mind_the_ends() {
  for (int response = 0; response < length(curves_); ++response)
    curves_[response].mind_the_ends(1 / factors_[response]);
}

void SharedModel::forgive_current_swing() {
  for (CurveModel& curve : curves_) curve.forgive_current_swing();
}

// Each response's coefficients count in units of its noise, so that no scale upsets the sum.
void SharedModel::linearize(const Indices& free, StepSystem& system) {
  roots_.resize(curves_.size());
  for (int response = 0; response < length(curves_); ++response) {
    curves_[response].linearize(free, parts_[response]);
    roots_[response] = std::sqrt(factors_[response]);
  }
  number_variables();
  shape_envelope(system);
  system.constraints.clear();
  system.active.clear();
  for (int response = 0; response < length(curves_); ++response) {
    add_part(response, system);
    add_constraints(response, system);
  }
}

// Many knots go along x with the coefficients of all responses, in one band whose width does not
// depend on their number. A few go last, as a border to a narrow band for each response.
void SharedModel::number_variables() {
  const int responses = length(curves_);
  const Indices& knots = parts_[0].knot_variables;
  const int size = parts_[0].matrix.size();
  const int coefficients = size - length(knots);
  const bool is_border = length(knots) <= order_ * responses;
  base_.resize(size);
  stride_.assign(size, is_border ? coefficients : 1);
  for (const int knot : knots) stride_[knot] = 0;
  for (int own = 0, knots_before = 0; own < size; ++own) {
    const int before = own - knots_before;
    if (is_border) {
      base_[own] = stride_[own] == 0 ? responses * coefficients + knots_before : before;
    } else {
      base_[own] = responses * before + knots_before;
    }
    knots_before += stride_[own] == 0 ? 1 : 0;
  }
  first_.resize(responses * coefficients + length(knots));
}

void SharedModel::shape_envelope(StepSystem& system) {
  std::iota(first_.begin(), first_.end(), 0);
  for (int response = 0; response < length(parts_); ++response) {
    const Skyline& matrix = parts_[response].matrix;
    for (int i = 0; i < matrix.size(); ++i) {
      for (int j = matrix.first(i); j < i; ++j) {
        const int a = variable(response, i);
        const int b = variable(response, j);
        first_[std::max(a, b)] = std::min({first_[std::max(a, b)], a, b});
      }
    }
  }
  system.matrix.reset(first_);
  system.rhs.assign(first_.size(), 0.0);
  system.knot_variables = parts_[0].knot_variables;
  for (int& knot : system.knot_variables) knot = base_[knot];
}

void SharedModel::add_part(int response, StepSystem& system) const {
  const StepSystem& part = parts_[response];
  for (int i = 0; i < part.matrix.size(); ++i) {
    const int row = variable(response, i);
    const double scale = unit(response, i);
    system.rhs[row] += part.rhs[i] * scale * roots_[response];
    for (int j = part.matrix.first(i); j <= i; ++j)
      system.matrix.at(row, variable(response, j)) +=
          part.matrix.row(i)[j] * scale * unit(response, j);
  }
}

void SharedModel::add_constraints(int response, StepSystem& system) const {
  const Constraints& rows = parts_[response].constraints;
  for (const int row : parts_[response].active)
    system.active.push_back(system.constraints.size() + row);
  for (int row = 0; row < rows.size(); ++row) {
    SparseRow moved;
    for (int i = 0; i < rows.count(row); ++i) {
      const int own = rows.index(row)[i];
      moved.add(variable(response, own), rows.value(row)[i] * unit(response, own));
    }
    Constraints::Limit limit = rows.limit(row);
    limit.bound *= roots_[response];
    limit.tolerance *= roots_[response];
    system.constraints.add(moved.index(), moved.value(), moved.size(), 1, limit);
  }
}

}  // namespace knotwise
