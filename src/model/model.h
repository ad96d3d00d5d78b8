// A model: spline terms and linear columns, which add up to the linear predictor.
#ifndef KNOTWISE_MODEL_MODEL_H_
#define KNOTWISE_MODEL_MODEL_H_

#include "model/linear_columns.h"

namespace knotwise {

// A term that stands alone carries the level itself, and keeps its matrix a plain band. In any
// other model the level belongs to the intercept.
struct Model {
  Model(const Data& rows, Terms splines)
      : data(rows),
        terms(std::move(splines)),
        linear(rows, terms.size() > 1 || rows.covariates.count > 0) {}

  bool is_lone_term() const { return linear.size() == 0; }
  // Whether a term is shown with the level of the model.
  bool shows_level(int term) const { return term == 0 || terms[term]->level() == Level::kCarried; }

  Data data;
  Terms terms;
  LinearColumns linear;
};

constexpr double kLeastVast = 1e4;

// A vast lambda drowns the data in rounding, and a smaller one gives the same fit. This lowers the
// vastest, beside data of this total weight, and returns false if none is vast: that is, outweighs
// the data on a typical coefficient by more than `least`.
bool ease_penalty(const Model& model, double total_weight, std::vector<Smooth>& smooths,
                  double least = kLeastVast);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_MODEL_H_
