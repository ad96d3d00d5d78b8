// What the choice of knots and penalties needs of a way to fit surfaces.
#ifndef KNOTWISE_TENSOR_FITTER_H_
#define KNOTWISE_TENSOR_FITTER_H_

#include <memory>

#include "optimize/knot_model.h"
#include "tensor/field.h"
#include "tensor/table.h"

namespace knotwise {

// Pivots below these mean that the data do not fix a coefficient. A search must not come near
// knots on which the final fit could fail.
constexpr double kFitPivot = 1e-13;
constexpr double kSearchPivot = 1e-10;

struct SurfaceFit {
  Outcome outcome = Outcome::kSingular;
  Vector coef;  // with x running fastest, and less the field's centre
  double rss = kInfinity;
  double roughness = 0;  // the value of the penalty
  double df = 0;
  double log_det = 0;  // of the matrix of data and penalty
  int active = 0;      // constraints
  // The most by which the variance of a coefficient exceeds what it would be on a full grid with
  // these sites and this total weight. Empty cells make it large.
  double inflation = 1;

  bool solved() const { return outcome == Outcome::kSolved; }
};

// The objective as a function of the knots of one axis, with those of the other held.
class AxisModel : public KnotModel {
 public:
  AxisModel(const Field& field, int axis, const Mesh& mesh)
      : field_(field), axis_(axis), lambda_(mesh[axis].lambda) {}

  double resolution() const override { return field_.resolution(); }
  double observations() const override { return field_.observations(); }
  // Charges `price` for each unit of Basis::swing() beyond `forgiven`.
  void guard(double price, double forgiven) {
    swing_price_ = price;
    forgiven_ = forgiven;
  }
  // Accepts knots that only just admit a fit, so that work which was given such knots can begin.
  void tolerate_weak_pivots() { pivot_ = kFitPivot; }

 protected:
  double charged(double objective, const Basis& basis) const {
    const double swing = swing_price_ > 0 ? basis.swing(field_.weight_ratio()) - forgiven_ : 0;
    return (objective > 0 ? objective : 0) + (swing > 0 ? swing_price_ * swing : 0);
  }

  const Field& field_;
  int axis_;
  double lambda_;
  double pivot_ = kSearchPivot;

 private:
  double swing_price_ = 0;
  double forgiven_ = 0;
};

class Fitter {
 public:
  explicit Fitter(const Field& field) : field_(field) {}
  Fitter(const Fitter&) = delete;
  Fitter& operator=(const Fitter&) = delete;
  virtual ~Fitter() = default;

  const Field& field() const { return field_; }
  // Quicker when only the penalties have changed since the last call.
  virtual SurfaceFit fit(const Mesh& mesh) = 0;
  // `mesh` must admit a fit.
  virtual std::unique_ptr<AxisModel> along(int axis, const Mesh& mesh) const = 0;
  // Whether a mesh that admits a fit does so with the margin that a search needs.
  bool is_searchable(const Mesh& mesh) const {
    return along(0, mesh)->evaluate(mesh[0].tau) < kInfinity &&
           along(1, mesh)->evaluate(mesh[1].tau) < kInfinity;
  }
  // Whether the fit splits by axis, so that it has no empty cells and costs little.
  virtual bool is_separable() const = 0;

 private:
  const Field& field_;
};

}  // namespace knotwise

#endif  // KNOTWISE_TENSOR_FITTER_H_
