// Bindings for the evaluation of surfaces.
#include "bind.h"
#include "tensor/evaluate.h"

using namespace knotwise;

namespace {

Probers probers_from(const Rcpp::List& margins, const Vector& coef, const Indices& deriv,
                     const std::string& rule) {
  const auto prober = [&](int axis) {
    const Rcpp::List margin = margins[axis];
    return Prober(tau_from(margin), field<int>(margin, "degree"), deriv.at(axis),
                  extrapolation_from(rule));
  };
  Probers probers{prober(0), prober(1)};
  if (coef.size() != static_cast<std::size_t>(probers[0].size()) * probers[1].size()) {
    throw std::invalid_argument("the coefficients do not match the knots");
  }
  return probers;
}

}  // namespace

// At the points (x[i], y[i]) or, for a `grid`, at every crossing. `margins` has a list for
// each axis, with `degree`, `knots` and `boundary`.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_evaluate_surface(const Rcpp::List& margins, const std::vector<double>& coef,
                                         const std::vector<double>& x, const std::vector<double>& y,
                                         bool grid, const std::vector<int>& deriv,
                                         const std::string& rule) {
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
