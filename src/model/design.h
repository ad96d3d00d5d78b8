// The columns of a whole model on some knots, and the sums of their products over the rows.
//
// The largest term comes first and keeps its band, wherever it stands in the formula. The other
// terms, the intercept and the covariates form a dense border.
#ifndef KNOTWISE_MODEL_DESIGN_H_
#define KNOTWISE_MODEL_DESIGN_H_

#include "model/model.h"

namespace knotwise {

// The shapes of all terms, as rows in the changes of the variables.
struct JointShape {
  Constraints rows;
  std::vector<std::pair<int, Condition>> conditions;  // with the number of their term
};

class Design {
 public:
  // `model` must outlive this.
  Design(const Model& model, const std::vector<Smooth>& smooths, bool with_knots, int threads);

  int size() const { return intercept_ + model_.linear.size(); }
  // The number of variables beside those of the largest term.
  int border() const { return size() - bases_[sequence_[0]].size(); }
  const TermBasis& basis(int term) const { return bases_[term]; }
  int offset(int term) const { return offsets_[term]; }
  // The first linear variable; the covariates follow it.
  int intercept() const { return intercept_; }
  // The term that a variable belongs to, or -1 for a linear one.
  int owner(int variable) const;

  // The variables as one vector, with the knots at zero, and back.
  Vector gather(const std::vector<Smooth>& smooths, const Vector& linear) const;
  void scatter(const Vector& variables, std::vector<Smooth>& smooths, Vector& linear) const;

  // A matrix with room for all products, that holds `blocks`, one for each term, on its diagonal.
  Skyline matrix_of(const std::vector<Skyline>& blocks) const;
  // Adds X'WX to `matrix`, without each term's own block unless `with_own`, and X'score to `rhs` if
  // `score` is not null. Null weights are 1.
  void add_products(const double* weights, const double* score, bool with_own, Skyline& matrix,
                    Vector& rhs) const;
  // Appends the entries of one row of X, times `factor`. `blocks` is room to work in.
  void append_row(int row, double factor, std::vector<Block>& blocks, Indices& index,
                  Vector& value) const;
  // X' times `values`.
  Vector transposed_times(const double* values) const;
  // Sets `values` to X times `variables`.
  void multiply(const Vector& variables, Vector& values) const;

  // The weighted mean of each spline column, from a matrix of products; zero for a lone term.
  Vector means(const Skyline& products) const;
  // Holding these variables parts the intercept from the terms that share or carry it.
  Indices spare_levels(const Vector& means) const;
  // What the first term gains when it takes over the intercept and the means of the others, with
  // the covariates at zero, as a linear function of the variables.
  Vector level_of_first(const Vector& means) const;
  // `level` is that function, and the first term has yet to gain `gain`. The `held` variables are
  // left out of the rows.
  JointShape shape(const std::vector<Smooth>& smooths, const Vector& level, double gain,
                   double scale, const Indices& held) const;

 private:
  void fill(int first, int count, std::vector<Block>& blocks) const;
  int rows_at_once() const;

  const Model& model_;
  bool with_knots_;
  int threads_;
  std::vector<TermBasis> bases_;
  Indices sequence_;  // the terms, in the order of their variables
  Indices offsets_;
  int intercept_ = 0;
};

// Adds `factor` times a term, at the model's rows, to `values`.
void add_term(const Term& term, const Smooth& smooth, double factor, int threads, Vector& values);

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_DESIGN_H_
