// One axis of a surface: its distinct values, and the B-splines on them.
#ifndef KNOTWISE_TENSOR_MARGIN_H_
#define KNOTWISE_TENSOR_MARGIN_H_

#include "optimize/spacing.h"

namespace knotwise {

// The knots and the penalty along one axis.
struct Ruling {
  Vector tau;
  double lambda = 0;
};

using Mesh = std::array<Ruling, 2>;

// The curve problem on an axis's distinct values, each of weight 1.
struct Basis {
  Sites sites;
  Penalty penalty;
  Solution spans;   // the moments and the B-splines of each span; `factors` is not factored
  Skyline factors;  // of the Gram matrix plus the penalty
  int undetermined = -1;

  const Vector& tau() const { return spans.tau; }
  const Skyline& matrix() const { return spans.factors; }
  int order() const { return spans.order; }
  int degree() const { return spans.order - 1; }
  int size() const { return spans.factors.size(); }
  int n_spans() const { return spans.n_spans(); }
  bool is_empty(int span) const { return spans.from(span) == spans.to(span); }
  Frame frame(int span) const { return {spans.from(span), spans.to(span)}; }
  Skyline roughness() const;
  // The quadratic forms of a span, in the coefficients of a polynomial, `order` to a row.
  void data_form(int span, double* form) const;
  void add_penalty_form(int span, double* form) const;
  // The span of `other` that has the same ends as this one's, or -1.
  int twin(int span, const Basis* other) const;
  // Penalising the highest derivative makes the integrand jump at the knots. This is the factor
  // that turns the square of a span's leading coefficient into that integrand; otherwise 0.
  double jump_factor(int span) const;
  // How far the variance of the fit between the sites exceeds what interpolation explains, in
  // units of that of the noise. Knots that let a spline swing unseen make it large. Each site
  // has this `weight` against the penalty.
  double swing(double weight) const;
};

class Margin {
 public:
  // `sites` are distinct and rising, within [lower, upper].
  Margin(Vector sites, int degree, double lower, double upper);

  Sites sites() const { return {sites_.data(), size()}; }
  int size() const { return length(sites_); }
  int degree() const { return sample_.degree(); }
  double lower() const { return lower_; }
  double upper() const { return upper_; }

  // False if a pivot is below `tolerance`. `similar` is null, or has the same lambda.
  bool build(const Ruling& ruling, const Basis* similar, double tolerance, Basis& basis) const;

 private:
  Vector sites_;
  Vector zeros_;
  Sample sample_;
  double lower_;
  double upper_;
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_MARGIN_H_
