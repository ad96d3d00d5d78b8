#include "model/own_problem.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// The random intercept with the fewest groups has the most to say; -1 if there is none.
int coarsest_random(const Model& model, const Estimate& estimate) {
  int found = -1;
  for (int term = 0; term < length(model.terms); ++term) {
    if (model.terms[term]->is_random() &&
        (found < 0 || estimate.smooths[term].size() < estimate.smooths[found].size()))
      found = term;
  }
  return found;
}

class Groups {
 public:
  Groups(const Variable& variable, int count, const Vector& weights)
      : x_(variable.x), weights_(weights), totals_(count, 0.0) {
    for (int row = 0; row < length(weights); ++row) totals_[of(row)] += weights[row];
  }

  int of(int row) const { return static_cast<int>(x_[row]) - 1; }
  double total(int row) const { return totals_[of(row)]; }

  Vector means(const double* values) const {
    Vector means(totals_.size(), 0.0);
    for (int row = 0; row < length(weights_); ++row) {
      if (weights_[row] > 0) means[of(row)] += weights_[row] / total(row) * values[row];
    }
    return means;
  }

  // Of the variance of a variable.
  double share_between(const double* values) const {
    const Vector own = means(values);
    const double mean =
        dot(own.data(), totals_.data(), length(own)) / sum_of_weights(totals_.data(), length(own));
    double between = 0;
    double all = 0;
    for (int row = 0; row < length(weights_); ++row) {
      between += weights_[row] * square(own[of(row)] - mean);
      all += weights_[row] * square(values[row] - mean);
    }
    return all > 0 ? std::min(between / all, 1.0) : 0;
  }

 private:
  const double* x_;
  const Vector& weights_;
  Vector totals_;
};

// A group's intercept takes up most of any change that is common to its rows. So these weigh that
// much less, and their mean residual counts that much more, which leaves the gradient as it is.
// This is exact for a variable that is constant in each group.
void free_intercepts(const Groups& groups, double lambda, double between, Vector& residual,
                     Vector& weights) {
  const Vector means = groups.means(residual.data());
  for (int row = 0; row < length(weights); ++row) {
    const double kept = 1 - between * groups.total(row) / (groups.total(row) + lambda);
    const double mean = means[groups.of(row)];
    residual[row] = mean / kept + (residual[row] - mean) / std::sqrt(kept);
    weights[row] *= kept;
  }
}

}  // namespace

OwnProblem own_problem(const Model& model, const Estimate& estimate, int term,
                       const Vector& residual, const TermData& response) {
  const Variable& variable = model.terms[term]->variables()[0];
  const int random = coarsest_random(model, estimate);
  if (variable.by == nullptr && random < 0) return {};
  const int rows = model.data.size;
  OwnProblem own{residual, Vector(rows, 1.0)};
  if (response.w != nullptr) own.w.assign(response.w, response.w + rows);
  const auto by = [&](int row) { return variable.by == nullptr ? 1 : variable.by[row]; };
  for (int row = 0; row < rows; ++row) own.w[row] *= by(row) != 0 ? 1 : 0;
  if (random >= 0) {
    const Smooth& intercepts = estimate.smooths[random];
    const Groups groups(model.terms[random]->variables()[0], intercepts.size(), own.w);
    double between = 1;
    for (const Variable& side : model.terms[term]->variables())
      between = std::min(between, groups.share_between(side.x));
    free_intercepts(groups, intercepts.axes[0].lambda, between, own.y, own.w);
  }
  for (int row = 0; row < rows; ++row) {
    own.squares += own.w[row] * square(own.y[row]);
    own.w[row] *= square(by(row));
    own.y[row] = own.w[row] > 0 ? (own.y[row] + response.y[row] - residual[row]) / by(row) : 0;
  }
  own.share = static_cast<double>(count_used(own.w.data(), rows)) / rows;
  return own;
}

}  // namespace knotwise
