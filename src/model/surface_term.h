// A surface as a term of a model.
#ifndef KNOTWISE_MODEL_SURFACE_TERM_H_
#define KNOTWISE_MODEL_SURFACE_TERM_H_

#include "model/term.h"
#include "tensor/surface_task.h"

namespace knotwise {

struct SurfaceOffer {
  std::array<int, 2> degree{};
  std::array<double, 2> lower{};
  std::array<double, 2> upper{};
  SurfaceTask task;        // with each lambda in the user's units
  double weight_unit = 1;  // of the loss; the product of the two penalties is divided by it
};

// Whether the rows have each crossing of the distinct values just once.
bool fills_grid(const Variable& x, const Variable& y);

class SurfaceTerm : public Term {
 public:
  // The penalty refers to the prior weights of `data`, whatever weights come later.
  SurfaceTerm(const Data& data, const Variable& x, const Variable& y, SurfaceOffer offer);

  TaskKind placing() const override;
  bool needs_search() const override;
  bool chooses_lambda() const override { return offer_.task.smoothing != Smoothing::kGiven; }
  bool bounds_level() const override { return offer_.task.shape.nonnegative; }

  Smooth start() const override;
  Proposal search(const TermData& response, const Control& control) const override;
  Proposal move(const Smooth& from, const TermData& response,
                const Control& control) const override;

  Skyline penalty(const Smooth& smooth) const override;
  int unpenalised(const Smooth& smooth) const override;
  Skyline information(const Smooth& smooth, const double* weights, int threads) const override;
  // A knot is a line that many rows bear on, so a fainter prior than a curve's is enough.
  KnotPrior knot_prior() const override { return {1, 1e-12}; }
  void constrain(const Smooth& smooth, bool with_knots, double scale, Constraints& rows,
                 std::vector<Condition>& conditions) const override;
  void tidy(Smooth& smooth) const override;

 private:
  class View;

  Proposal run(SurfaceTask task, const TermData& response, const Control& control) const;
  Proposal run_robustly(const TermData& response, const Control& control) const;
  NoiseFit noise_of(const Smooth& smooth, const TermData& response) const;
  double rss_of(const Smooth& smooth, const TermData& response) const;

  SurfaceOffer offer_;
  int rows_;
  const double* prior_;
  bool is_crossed_;  // whether the variables hold the lines of a grid, and not rows
  // By axis: the distinct values with weight and, unless crossed, the site of each row with weight,
  // counted from 1.
  std::array<std::unique_ptr<Margin>, 2> margins_;
  std::array<Indices, 2> site_;
  bool fills_grid_ = true;  // and the rows have no weights
  double density_ = 1;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_SURFACE_TERM_H_
