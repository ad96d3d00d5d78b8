// Bindings for the uncertainty of a fit. `model` comes from core_model() in R, and `fitted` from
// ask_covariance(). All give NULL if the data do not determine the model.
#include "bind_terms.h"
#include "model/band.h"
#include "model/objective.h"

using namespace knotwise;

namespace {

Smooth smooth_from(const Rcpp::List& term) {
  Smooth smooth;
  for (const Rcpp::List margin : field<Rcpp::List>(term, "margins")) {
    Axis axis{field<int>(margin, "degree"), tau_from(margin), field<double>(margin, "lambda"), {}};
    const auto placed = field<Indices>(margin, "placed");
    for (int knot = 0; knot < length(placed); ++knot) {
      if (placed[knot] != 0) axis.placed.push_back(axis.degree + 1 + knot);
    }
    smooth.axes.push_back(std::move(axis));
  }
  smooth.coef = field<Vector>(term, "coefficients");
  if (length(smooth.coef) != smooth.size())
    throw std::invalid_argument("the coefficients do not match the knots");
  smooth.turn = field<int>(term, "turn");
  smooth.df = field<double>(term, "df");
  smooth.search_df = field<double>(term, "search_df");
  return smooth;
}

void check_curve(const Rcpp::List& fitted, int term) {
  const auto smooths = field<Rcpp::List>(fitted, "smooths");
  if (term < 0 || term >= smooths.size() || smooth_from(smooths[term]).axes.size() != 1)
    throw std::invalid_argument("the model has no such curve");
}

Band band_from(const Rcpp::List& request) {
  const auto held = field<Rcpp::List>(request, "held");
  Band band{field<int>(request, "term"),
            field<int>(request, "deriv"),
            field<double>(request, "level"),
            {},
            field<Vector>(held, "covariates")};
  for (SEXP x : field<Rcpp::List>(held, "x"))
    band.held.push_back(Rf_isNull(x) ? Vector() : Rcpp::as<Vector>(x));
  return band;
}

// Gives `work` the covariance, if there is one.
template <class Work>
SEXP with_covariance(const Rcpp::List& model, const Rcpp::List& fitted, Work work) {
  const Pulse pulse;
  const Data data = data_from(model);
  const int threads = field<int>(fitted, "threads");
  FittedModel found{{},
                    field<Indices>(fitted, "aliased"),
                    field<Vector>(fitted, "origin"),
                    data.w,
                    field<double>(fitted, "dispersion")};
  for (const Rcpp::List term : field<Rcpp::List>(fitted, "smooths")) {
    found.smooths.push_back(smooth_from(term));
  }
  Vector weights;
  if (const double* eta = doubles_or_null(fitted["eta"], data.size)) {
    weights = Objective(data, *loss_from(model["loss"]), threads).weights_at(eta);
    found.weights = weights.data();
  }
  const Model whole(data, terms_from(model, data));
  const Covariance covariance(whole, std::move(found), threads);
  return covariance.exists() ? work(covariance) : R_NilValue;
}

}  // namespace

// For each of `sets`, the variances at its points. A set has `x`, by term, which is NULL for one to
// leave out, and `covariates`, less their origin, which also gives the number of points.
// [[Rcpp::export(rng = false)]]
SEXP cpp_variances(const Rcpp::List& model, const Rcpp::List& fitted, const Rcpp::List& sets,
                   const std::vector<int>& deriv, const std::string& rule) {
  return with_covariance(model, fitted, [&](const Covariance& covariance) -> SEXP {
    Rcpp::List variances(sets.size());
    for (int index = 0; index < sets.size(); ++index) {
      const Rcpp::List set = sets[index];
      const Covariates covariates = covariates_from(set["covariates"]);
      Points points{covariates.rows,
                    {},
                    covariates,
                    {{deriv.at(0), deriv.size() > 1 ? deriv[1] : 0}, extrapolation_from(rule)}};
      for (SEXP x : field<Rcpp::List>(set, "x")) {
        for (const Variable& variable :
             points.variables.emplace_back(variables_from(x, R_NilValue))) {
          if (variable.size != points.size)
            throw std::invalid_argument("the columns of the data do not match");
        }
      }
      Rcpp::NumericVector values(points.size);
      covariance.variances(points, values.begin());
      variances[index] = values;
    }
    return variances;
  });
}

// The variances of the curve `term`, counted from 0, at each of `to` less the same at `from`.
// [[Rcpp::export(rng = false)]]
SEXP cpp_contrast_variances(const Rcpp::List& model, const Rcpp::List& fitted, int term,
                            const std::vector<double>& from, const std::vector<double>& to,
                            int deriv) {
  check_curve(fitted, term);
  if (from.size() != to.size()) throw std::invalid_argument("the points do not come in pairs");
  return with_covariance(model, fitted, [&](const Covariance& covariance) -> SEXP {
    Rcpp::NumericVector values(length(from));
    covariance.contrast_variances({term,
                                   {from.data(), nullptr, length(from)},
                                   {to.data(), nullptr, length(to)},
                                   {{deriv, 0}, Extrapolation::kLinear}},
                                  values.begin());
    return values;
  });
}

// The `lower` and `upper` ends of stretches in which a band holds a level. `request` comes from
// band_stretches() in R, and `curve` is its term.
// [[Rcpp::export(rng = false)]]
SEXP cpp_band_stretches(const Rcpp::List& model, const Rcpp::List& fitted, const Rcpp::List& curve,
                        const Rcpp::List& request) {
  const Band band = band_from(request);
  check_curve(fitted, band.term);
  const auto x = field<Vector>(request, "x");
  const auto from = field<Vector>(request, "from");
  const auto to = field<Vector>(request, "to");
  const auto reach = field<Vector>(request, "reach");
  std::vector<Walk> down;
  std::vector<Walk> up;
  for (int i = 0; i < length(x); ++i) {
    down.push_back({x[i], from.at(i), reach.at(i)});
    up.push_back({x[i], to.at(i), reach.at(i)});
  }
  return with_covariance(model, fitted, [&](const Covariance& covariance) -> SEXP {
    const BandWalker walker(covariance, Pieces(spline_from(curve)), band);
    return Rcpp::List::create(Rcpp::Named("lower") = walker.ends(down),
                              Rcpp::Named("upper") = walker.ends(up));
  });
}

// The covariance matrix of the parameters or, unless `whole`, just its diagonal.
// [[Rcpp::export(rng = false)]]
SEXP cpp_covariance(const Rcpp::List& model, const Rcpp::List& fitted, bool whole) {
  return with_covariance(model, fitted, [&](const Covariance& covariance) -> SEXP {
    Rcpp::NumericMatrix values(covariance.parameters(), whole ? covariance.parameters() : 1);
    whole ? covariance.parameter_matrix(values.begin())
          : covariance.parameter_variances(values.begin());
    return values;
  });
}
