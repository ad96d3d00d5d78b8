// One axis of a surface: its distinct values, and the B-splines on them.
#ifndef KNOTWISE_TENSOR_MARGIN_H_
#define KNOTWISE_TENSOR_MARGIN_H_

#include <functional>

#include "optimize/spacing.h"

namespace knotwise {

// Moments leave rounding where a B-spline has no data, which must not pass for some. So a pivot is
// measured against its diagonal entry plus this share of the weight of a point.
constexpr double kPivotFloor = 1e-2;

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
  bool at_limit = false;  // whether `penalty` stands in for a vast one: see workable_lambda()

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
  // The least by which sites and penalty together outweigh an average B-spline's sites.
  double stiffness() const;
  // Penalising the highest derivative makes the integrand jump at a knot, so moving tau[knot]
  // changes the penalty even if the pieces stay. This is minus half that rate of change, where
  // leading(span) is the sum of the squared leading coefficients that are penalised on a span.
  double moving_end(int knot, const std::function<double(int)>& leading) const;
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

  // False if a pivot is below `tolerance`. Spans are copied from `similar`, which may be null.
  bool build(const Ruling& ruling, const Basis* similar, double tolerance, Basis& basis) const;
  // The Gram matrix of the sites, and the penalty at a lambda of 1. The degree must not be 0.
  std::array<Skyline, 2> gram_and_roughness(const Vector& tau) const;

 private:
  void assemble(const Ruling& ruling, const Basis* similar, double tolerance, Basis& basis) const;

  Vector sites_;
  Vector zeros_;
  Sample sample_;
  double lower_;
  double upper_;
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_MARGIN_H_
