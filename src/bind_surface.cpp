// Bindings for surfaces. In each, `margins` has a list for each axis, with `degree`, `knots`,
// `boundary` and `lambda`, and `data` comes from core_data() in R.
#include "bind_model.h"
#include "tensor/cell_fitter.h"
#include "tensor/evaluate.h"
#include "tensor/grid_fitter.h"
#include "tensor/surface_task.h"

using Rcpp::Named;
using namespace knotwise;

namespace {

Rcpp::List element(const Rcpp::List& list, int index) { return VECTOR_ELT(list, index); }

class SurfaceData {
 public:
  SurfaceData(const Rcpp::List& data, const Rcpp::List& margins)
      : x_(margin_from(data, margins, 0)), y_(margin_from(data, margins, 1)) {
    SEXP z = data["z"];
    SEXP sites = data["site"];
    if (Rf_isNull(sites)) {
      auto grid =
          std::make_unique<Grid>(x_, y_, doubles_or_null(z, R_xlen_t{x_.size()} * y_.size()));
      fitter_ = std::make_unique<GridFitter>(*grid);
      values_ = std::move(grid);
      return;
    }
    const ScatteredRows rows{{INTEGER(VECTOR_ELT(sites, 0)), INTEGER(VECTOR_ELT(sites, 1))},
                             REAL(z),
                             doubles_or_null(data["weights"], XLENGTH(z)),
                             Rf_length(z)};
    values_ = std::make_unique<Scatter>(x_, y_, rows);
    fitter_ = std::make_unique<CellFitter>(*values_, SurfaceShape());
  }

  const Field& values() const { return *values_; }
  Fitter& fitter() { return *fitter_; }
  // The core's penalties are relative to the density of the data.
  double lambda(const Rcpp::List& margin) const {
    return field<double>(margin, "lambda") / values_->density();
  }

 private:
  static Margin margin_from(const Rcpp::List& data, const Rcpp::List& margins, int axis) {
    const Rcpp::List margin = element(margins, axis);
    const auto boundary = field<Vector>(margin, "boundary");
    return {Rcpp::as<Vector>(VECTOR_ELT(data["sites"], axis)), field<int>(margin, "degree"),
            boundary.at(0), boundary.at(1)};
  }

  Margin x_;
  Margin y_;
  std::unique_ptr<Field> values_;
  std::unique_ptr<Fitter> fitter_;
};

Probers probers_from(const Rcpp::List& margins, const Vector& coef, const Indices& deriv,
                     int rule) {
  const auto prober = [&](int axis) {
    const Rcpp::List margin = element(margins, axis);
    return Prober(tau_from(margin), field<int>(margin, "degree"), deriv.at(axis),
                  static_cast<Extrapolation>(rule));
  };
  Probers probers{prober(0), prober(1)};
  if (coef.size() != static_cast<std::size_t>(probers[0].size()) * probers[1].size()) {
    throw std::invalid_argument("the coefficients do not match the knots");
  }
  return probers;
}

// The knots of a margin that are `placed`, as indices into its tau.
Indices placed_from(const Rcpp::List& margin) {
  const auto placed = field<Indices>(margin, "placed");
  Indices knots;
  for (int i = 0; i < length(placed); ++i) {
    if (placed[i] != 0) knots.push_back(i + field<int>(margin, "degree") + 1);
  }
  return knots;
}

}  // namespace

// Here the `knots` of a margin are those that stay, and it also has `kind`, `start`, `count` and
// `slope`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_fit_surface(const Rcpp::List& data, const Rcpp::List& margins,
                           const Rcpp::List& options, const Rcpp::List& settings) {
  Pulse pulse(field<bool>(settings, "progress"));
  const Control control = control_from(settings, pulse);
  SurfaceData surface(data, margins);
  SurfaceTask task;
  task.smoothing = static_cast<Smoothing>(field<int>(options, "smoothing"));
  task.shape.nonnegative = field<bool>(options, "nonnegative");
  task.most_banded_knots = field<int>(options, "most_banded_knots");
  for (int axis = 0; axis < 2; ++axis) {
    const Rcpp::List margin = element(margins, axis);
    task.axes[axis] = {static_cast<AxisTask>(field<int>(margin, "kind")),
                       field<Vector>(margin, "knots"), field<Vector>(margin, "start"),
                       field<int>(margin, "count"), surface.lambda(margin)};
    task.shape.slope[axis] = field<int>(margin, "slope");
  }
  SurfaceReport report = run_surface(surface.fitter(), task, control);
  const Field& values = surface.values();
  for (double& coefficient : report.fit.coef) coefficient += values.centre();
  const auto knots = [&](int axis) {
    return interior_knots(report.mesh[axis].tau, values.margin(axis).degree());
  };
  return Rcpp::List::create(
      Named("outcome") = static_cast<int>(report.fit.outcome),
      Named("undetermined") = Indices{report.undetermined[0] + 1, report.undetermined[1] + 1},
      Named("x") = knots(0), Named("y") = knots(1), Named("coefficients") = report.fit.coef,
      Named("lambda") = Vector{report.mesh[0].lambda * values.density(),
                               report.mesh[1].lambda * values.density()},
      Named("sparse") = report.sparse, Named("df") = report.fit.df,
      Named("active") = report.fit.active, Named("status") = status_name(report.status),
      Named("iterations") = report.iterations);
}

// At the points (x[i], y[i]) or, for a `grid`, at every crossing.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_evaluate_surface(const Rcpp::List& margins, const std::vector<double>& coef,
                                         const std::vector<double>& x, const std::vector<double>& y,
                                         bool grid, const std::vector<int>& deriv, int rule) {
  const Probers probers = probers_from(margins, coef, deriv, rule);
  const std::size_t size = grid ? x.size() * y.size() : std::min(x.size(), y.size());
  Rcpp::NumericVector values(Rcpp::no_init(static_cast<R_xlen_t>(size)));
  if (grid) {
    evaluate_grid(probers, coef.data(), x, y, values.begin());
  } else {
    evaluate_points(probers, coef.data(), x.data(), y.data(), size, values.begin());
  }
  return values;
}

// The variance of the fit at points, in units of `variance`, which is that of the noise.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_surface_variance(const Rcpp::List& data, const Rcpp::List& margins,
                                         const std::vector<double>& coef,
                                         const std::vector<double>& x, const std::vector<double>& y,
                                         const std::vector<int>& deriv, int rule, double variance) {
  const Probers probers = probers_from(margins, coef, deriv, rule);
  const SurfaceData surface(data, margins);
  Mesh mesh;
  std::array<Indices, 2> placed;
  for (int axis = 0; axis < 2; ++axis) {
    const Rcpp::List margin = element(margins, axis);
    mesh[axis] = {tau_from(margin), surface.lambda(margin)};
    placed[axis] = placed_from(margin);
  }
  Uncertainty uncertainty(surface.values(), mesh, coef, placed, variance);
  Vector result(x.size());
  for (std::size_t i = 0; i < x.size(); ++i) {
    if (i % 65536 == 0) Rcpp::checkUserInterrupt();
    result[i] = uncertainty.at(probers[0].at(x[i]), probers[1].at(y.at(i)));
  }
  return result;
}
