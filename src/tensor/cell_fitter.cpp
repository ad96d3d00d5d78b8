#include "tensor/cell_fitter.h"

#include <algorithm>

#include "tensor/knot_terms.h"

namespace knotwise {
namespace {

class CellModel : public AxisModel {
 public:
  CellModel(const Field& field, int axis, const Mesh& mesh, const SurfaceShape& shape)
      : AxisModel(field, axis, mesh),
        system_(field, axis, mesh[1 - axis], shape),
        shaped_(!shape.empty()) {
    system_.prepare_for_search();
  }

  double evaluate(const Vector& tau) override {
    const Outcome outcome =
        system_.solve({tau, lambda_}, has_current_ ? &current_ : nullptr, pivot_, trial_);
    return outcome == Outcome::kSolved ? charged(trial_.objective, trial_.main) : kInfinity;
  }

  void accept() override {
    std::swap(current_, trial_);
    has_current_ = true;
  }

  void linearize(const Indices& free, StepSystem& step) override {
    step = {};
    KnotTerms terms(system_, current_, {free, {}},
                    shaped_ ? KnotColumn::kExact : KnotColumn::kCompact);
    if (shaped_) {
      join(terms, step);
    } else {
      terms.eliminate_coefficients();
      step.matrix = terms.gram;
    }
    for (int k = 0; k < terms.size(); ++k) {
      step.knot_variables.push_back(length(step.rhs));
      step.rhs.push_back(terms.downhill[k]);
    }
  }

 private:
  // Constraints bind the coefficients, so these stay in the system, with the knots as its border.
  void join(const KnotTerms& terms, StepSystem& step) const {
    Skyline band;
    system_.assemble(current_, true, band);
    step.matrix = terms.bordered(band, 0);
    step.rhs = current_.rhs;
    const Vector explained = multiply_lines(band, current_.coef);
    for (int i = 0; i < band.size(); ++i) step.rhs[i] -= explained[i];
    system_.constrain(current_.coef, step.constraints);
    step.active = current_.active;
  }

  CellSystem system_;
  bool shaped_;
  bool has_current_ = false;
  CellSolution current_;
  CellSolution trial_;
};

}  // namespace

int longer_axis(const Field& field, const Mesh& mesh) {
  const auto size = [&](int axis) {
    return count_coef(mesh[axis].tau, field.margin(axis).degree());
  };
  return size(0) > size(1) ? 0 : 1;
}

SurfaceFit CellFitter::fit(const Mesh& mesh) {
  const int axis = longer_axis(field(), mesh);
  if (system_ && axis == axis_ && system_->held().tau() == mesh[1 - axis].tau) {
    system_->penalize_held(mesh[1 - axis].lambda);
  } else {
    axis_ = axis;
    system_.emplace(field(), axis, mesh[1 - axis], shape_);
    last_.reset();
  }
  SurfaceFit fit;
  CellSolution solution;
  fit.outcome = system_->solve(mesh[axis], last_ ? &*last_ : nullptr, kFitPivot, solution);
  if (!fit.solved()) return fit;
  measure(solution, fit);
  fit.coef = axis == 0 ? transposed(solution.coef, solution.main.size()) : solution.coef;
  last_ = std::move(solution);
  return fit;
}

void CellFitter::measure(const CellSolution& solution, SurfaceFit& fit) const {
  Skyline penalty;
  system_->assemble(solution, false, penalty);
  const Skyline inverse = solution.factors.inverse_band();
  fit.roughness = penalty.quadratic_form(solution.coef);
  fit.rss = solution.objective - fit.roughness;
  fit.log_det = solution.factors.log_determinant();
  fit.active = length(solution.active);
  const bool is_held = fit.active > 0 && penalty.trace_of_product(penalty) > 0;
  fit.df = inverse.size() - fit.active -
           penalty.trace_of_product(is_held ? system_->held_inverse(solution.active) : inverse);
  const Skyline main = solution.main.factors.inverse_band();
  const Skyline held = system_->held().factors.inverse_band();
  for (int at = 0; at < inverse.size(); ++at) {
    const int i = at / held.size();
    const int j = at % held.size();
    fit.inflation = std::max(fit.inflation, field().crossing_weight() * inverse.at(at, at) /
                                                (main.at(i, i) * held.at(j, j)));
  }
}

std::unique_ptr<AxisModel> CellFitter::along(int axis, const Mesh& mesh) const {
  return std::make_unique<CellModel>(field(), axis, mesh, shape_);
}

}  // namespace knotwise
