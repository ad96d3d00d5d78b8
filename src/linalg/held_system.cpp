#include "linalg/held_system.h"

#include <algorithm>

#include "base/interrupt.h"

namespace knotwise {
namespace {

using Kind = Elimination::Kind;

double sparse_dot(const double* values, const int* index, int count, const double* x) {
  double sum = 0;
  for (int k = 0; k < count; ++k) sum += values[k] * x[index[k]];
  return sum;
}

void sparse_subtract(const double* values, const int* index, int count, double factor, double* x) {
  if (factor == 0) return;
  for (int k = 0; k < count; ++k) x[index[k]] -= factor * values[k];
}

}  // namespace

int HeldSystem::factor(const Skyline& matrix, const Constraints& rows, const Indices& held,
                       double tolerance) {
  is_plain_ = held.empty();
  if (is_plain_) {
    held_.clear();
    plain_ = matrix;
    return plain_.factor(tolerance);
  }
  first_.resize(matrix.size());
  for (int i = 0; i < matrix.size(); ++i) first_[i] = matrix.first(i);
  const int undetermined = front_.eliminate(matrix, rows, held, tolerance, elimination_);
  keep_independent_rows(held);
  return undetermined;
}

// Also numbers the rows of the elimination by their place in held().
void HeldSystem::keep_independent_rows(const Indices& held) {
  Indices place(held.size(), -1);
  for (const Elimination::Step& step : elimination_.steps) {
    if (step.kind == Kind::kFixed) place[step.row] = 0;
  }
  Indices kept;
  for (int at = 0; at < length(held); ++at) {
    if (place[at] < 0) continue;
    place[at] = length(kept);
    kept.push_back(held[at]);
  }
  held_.swap(kept);
  for (Elimination::Step& step : elimination_.steps) {
    if (step.kind == Kind::kFixed) step.row = place[step.row];
  }
  for (Elimination::Share& share : elimination_.shares) {
    share = place[share.row] < 0 ? Elimination::Share{0, 0.0}
                                 : Elimination::Share{place[share.row], share.entry};
  }
}

void HeldSystem::solve(double* x) const {
  if (is_plain_) {
    plain_.solve(x);
    return;
  }
  Vector values(held_.size(), 0.0);
  solve(x, values);
}

double HeldSystem::solve(double* x, Vector& values) const {
  if (is_plain_) {
    plain_.whiten(x);
    const double energy = dot(x, x, plain_.size());
    plain_.unwhiten(x);
    return energy;
  }
  Vector forces(held_.size());
  const double energy = forward(x, values, forces);
  backward(x, forces, values);
  return energy;
}

// Carries the force and the values through the substitutions, and leaves the new quantities in x.
// `forces` gets, by row, the force on the variable that the row was solved for.
double HeldSystem::forward(double* x, Vector& values, Vector& forces) const {
  double energy = 0;
  for (const Elimination::Step& step : elimination_.steps) {
    const int* variables = &elimination_.variables[step.at];
    double& own = x[variables[step.position]];
    double quantity = own;
    if (step.kind == Kind::kMinimised) {
      quantity = own * step.inverse;
      energy += own * quantity;
    } else if (step.kind == Kind::kFixed) {
      quantity = values[step.row] * step.inverse;
      forces[step.row] = own;
      sparse_subtract(&elimination_.columns[step.column_at], variables, step.size, quantity, x);
      for (int at = step.first_share; at < step.last_share; ++at) {
        values[elimination_.shares[at].row] -= elimination_.shares[at].entry * quantity;
      }
    }
    sparse_subtract(&elimination_.multipliers[step.at], variables, step.size, own, x);
    own = quantity;
  }
  return energy;
}

void HeldSystem::backward(double* x, const Vector& forces, Vector& multipliers) const {
  for (auto step = elimination_.steps.rbegin(); step != elimination_.steps.rend(); ++step) {
    const int* variables = &elimination_.variables[step->at];
    x[variables[step->position]] -=
        sparse_dot(&elimination_.multipliers[step->at], variables, step->size, x);
    if (step->kind != Kind::kFixed) continue;
    double pull = sparse_dot(&elimination_.columns[step->column_at], variables, step->size, x) -
                  forces[step->row];
    for (int at = step->first_share; at < step->last_share; ++at) {
      pull -= elimination_.shares[at].entry * multipliers[elimination_.shares[at].row];
    }
    multipliers[step->row] = pull * step->inverse;
  }
}

// Takahashi's recurrence: the front moves back along the band, and carries its part of C.
Skyline HeldSystem::inverse_band() const {
  if (is_plain_) return plain_.inverse_band();
  Skyline inverse;
  inverse.reset(first_);
  PackedSymmetric covariance;
  for (int at = length(elimination_.steps) - 1; at >= 0; --at) {
    allow_interrupt();
    const Elimination::Step& step = elimination_.steps[at];
    undo(step, covariance);
    // The columns that were summed since the step before are all here, and none is renamed yet.
    const int earlier = at > 0 ? elimination_.steps[at - 1].summed : -1;
    const int* variables = &elimination_.variables[step.at];
    for (int a = 0; a < step.size; ++a) {
      const int j = variables[a];
      if (j <= earlier || j > step.summed) continue;
      for (int b = 0; b < step.size; ++b) {
        const int i = variables[b];
        if (i >= j && first_[i] <= j) inverse.row(i)[j] = covariance.at(a, b);
      }
    }
  }
  return inverse;
}

// Turns C on the front after the step into C on the front before it.
void HeldSystem::undo(const Elimination::Step& step, PackedSymmetric& covariance) const {
  covariance.resize(step.size);
  const double* multipliers = &elimination_.multipliers[step.at];
  Vector weights(step.size, 0.0);
  add_multiple(weights.data(), multipliers, -1, step.size);
  if (step.kind == Kind::kRenamed) {
    weights[step.position] = 1;
  } else {
    covariance.copy_variable(step.position, step.size - 1);
  }
  Vector column(step.size);
  for (int i = 0; i < step.size; ++i) {
    column[i] = dot(covariance.row(i), weights.data(), i + 1);
    add_multiple(column.data(), covariance.row(i), weights[i], i);
  }
  column[step.position] = dot(weights.data(), column.data(), step.size) +
                          (step.kind == Kind::kMinimised ? step.inverse : 0);
  for (int i = 0; i < step.size; ++i) covariance.at(step.position, i) = column[i];
}

}  // namespace knotwise
