// Bindings for the uncertainty of a fit. `model` comes from core_model() in R, and `fitted` from
// ask_covariance().
#include "bind_terms.h"
#include "model/covariance.h"
#include "model/density.h"
#include "model/objective.h"
#include "model/score_test.h"
#include "search/break_limits.h"

using Rcpp::Named;
using namespace knotwise;

namespace {

Smooth smooth_from(const Rcpp::List& term) {
  Smooth smooth;
  for (const Rcpp::List margin : field<Rcpp::List>(term, "margins")) {
    Axis axis{field<int>(margin, "degree"),
              tau_from(margin),
              field<double>(margin, "lambda"),
              {},
              has_period(margin)};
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

// `weights` is room for the working weights.
FittedModel fitted_from(const Rcpp::List& model, const Rcpp::List& fitted, const Data& data,
                        Vector& weights) {
  FittedModel found{{},
                    field<Indices>(fitted, "aliased"),
                    field<Vector>(fitted, "origin"),
                    data.w,
                    field<double>(fitted, "dispersion"),
                    doubles_or_null(fitted["variances"], data.size),
                    field<double>(fitted, "correlation"),
                    field<double>(fitted, "bias_scale"),
                    field<bool>(fitted, "holds_shape")};
  for (const Rcpp::List term : field<Rcpp::List>(fitted, "smooths")) {
    found.smooths.push_back(smooth_from(term));
  }
  if (const double* given = doubles_or_null(fitted["weights"], data.size)) found.weights = given;
  if (const double* eta = doubles_or_null(fitted["eta"], data.size)) {
    weights =
        Objective(data, *loss_from(model["loss"]), field<int>(fitted, "threads")).weights_at(eta);
    found.weights = weights.data();
  }
  return found;
}

// Gives `work` the covariance. The result is NULL if the data do not determine the model.
template <class Work>
SEXP with_covariance(const Rcpp::List& model, const Rcpp::List& fitted, Work work) {
  const Pulse pulse;
  const Data data = data_from(model);
  Vector weights;
  const Model whole(data, terms_from(model, data));
  const Covariance covariance(whole, fitted_from(model, fitted, data, weights),
                              field<int>(fitted, "threads"));
  return covariance.exists() ? work(covariance) : R_NilValue;
}

// A set has `x`, by term, which is NULL or absent for one to leave out, and `covariates`, less
// their origin, which also gives the number of points.
NewPoints points_from(const Rcpp::List& set, const Indices& deriv, const std::string& rule) {
  const Covariates covariates = covariates_from(set["covariates"]);
  NewPoints points{covariates.rows,
                   {},
                   covariates,
                   {{deriv.at(0), deriv.size() > 1 ? deriv[1] : 0}, extrapolation_from(rule)}};
  for (SEXP x : field<Rcpp::List>(set, "x")) {
    for (const Variable& variable : points.variables.emplace_back(variables_from(x, R_NilValue))) {
      if (variable.size != points.size)
        throw std::invalid_argument("the columns of the data do not match");
    }
  }
  return points;
}

}  // namespace

// The columns of a `term` at `x`: one for each coefficient, and then one for each placed knot.
// Beyond the boundary they go on straight.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericMatrix cpp_term_columns(const Rcpp::List& term, SEXP x) {
  const Smooth smooth = smooth_from(term);
  const std::vector<Variable> variables = variables_from(x, R_NilValue);
  if (variables.size() != smooth.axes.size() || variables[0].size != variables.back().size)
    throw std::invalid_argument("the columns of the data do not match");
  const TermBasis basis(smooth, true);
  Indices column(basis.size());
  int count = 0;
  for (const int variable : basis.coef_variables()) column[variable] = count++;
  for (const int variable : basis.knot_variables()) column[variable] = count++;
  Rcpp::NumericMatrix values(variables[0].size, count);
  Block block;
  for (int row = 0; row < values.nrow(); ++row) {
    basis.fill(variables.data(), row, 1, 0, block);
    for (int i = 0; i < block.width; ++i) values(row, column[block.index[i]]) += block.value[i];
    for (int i = 0; std::isnan(variables[0].x[row] + variables.back().x[row]) && i < count; ++i)
      values(row, i) = NA_REAL;
  }
  return values;
}

// For each of `sets`, the variances at its points.
// [[Rcpp::export(rng = false)]]
SEXP cpp_variances(const Rcpp::List& model, const Rcpp::List& fitted, const Rcpp::List& sets,
                   const std::vector<int>& deriv, const std::string& rule) {
  return with_covariance(model, fitted, [&](const Covariance& covariance) -> SEXP {
    Rcpp::List variances(sets.size());
    for (int index = 0; index < sets.size(); ++index) {
      const NewPoints points = points_from(sets[index], deriv, rule);
      Rcpp::NumericVector values(points.size);
      covariance.variances(points, values.begin());
      variances[index] = values;
    }
    return variances;
  });
}

// The largest error at the points of `set` in each of so many `draws`, in standard errors.
// [[Rcpp::export(rng = false)]]
SEXP cpp_largest_errors(const Rcpp::List& model, const Rcpp::List& fitted, const Rcpp::List& set,
                        const std::vector<int>& deriv, int draws) {
  return with_covariance(model, fitted, [&](const Covariance& covariance) -> SEXP {
    return Rcpp::wrap(covariance.largest_errors(points_from(set, deriv, "linear"), draws));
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

// The covariance matrix of the parameters or, unless `whole`, just its diagonal.
// [[Rcpp::export(rng = false)]]
SEXP cpp_covariance(const Rcpp::List& model, const Rcpp::List& fitted, bool whole) {
  return with_covariance(model, fitted, [&](const Covariance& covariance) -> SEXP {
    Rcpp::NumericMatrix values(covariance.parameters(), whole ? covariance.parameters() : 1);
    if (whole) {
      covariance.parameter_matrix(0, covariance.parameters(), values.begin());
    } else {
      covariance.parameter_variances(values.begin());
    }
    return values;
  });
}

// The same matrix for the linear terms alone.
// [[Rcpp::export(rng = false)]]
SEXP cpp_slope_covariance(const Rcpp::List& model, const Rcpp::List& fitted) {
  return with_covariance(model, fitted, [&](const Covariance& covariance) -> SEXP {
    const int count = covariates_from(model["covariates"]).count;
    Rcpp::NumericMatrix values(count, count);
    covariance.parameter_matrix(covariance.first_slope(), count, values.begin());
    return values;
  });
}

// The `squares` and `df` of the last term of `model`, which has not been fitted; or, for a `scan`,
// the `squares`, `sizes` and `angles` of a break at each of its knots.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_score_test(const Rcpp::List& model, const Rcpp::List& fitted, SEXP scores,
                          bool scan) {
  const Pulse pulse;
  const Data data = data_from(model);
  Vector weights;
  const Model whole(data, terms_from(model, data));
  const ScoreTest test(whole, fitted_from(model, fitted, data, weights),
                       doubles_or_null(scores, data.size), field<int>(fitted, "threads"));
  if (scan) {
    const ScannedScore found = test.scan();
    return Rcpp::List::create(Named("squares") = found.squares, Named("sizes") = found.sizes,
                              Named("angles") = found.angles);
  }
  const JointScore found = test.joint();
  return Rcpp::List::create(Named("squares") = found.squares, Named("df") = found.df);
}

// The density of the response of each row at its quantile, which is `eta`; and the `zero` below
// which a residual is none.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_densities(const Rcpp::List& model, SEXP eta, double tau, bool may_vary) {
  const Data data = data_from(model);
  const Densities found = densities_at(data, doubles_or_null(eta, data.size), tau, may_vary);
  return Rcpp::List::create(Named("at") = found.at, Named("zero") = found.zero);
}

// The `variances` of residuals at some of their sorted `x`; none if they are all the same.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_variance_profile(const std::vector<double>& x, const std::vector<double>& residuals,
                                const std::vector<double>& df) {
  if (residuals.size() != x.size() || df.size() != x.size())
    throw std::invalid_argument("the columns of the data do not match");
  const Profile profile = learn_profile(x, residuals, df);
  return Rcpp::List::create(Named("x") = profile.x, Named("variances") = profile.variances);
}

// The `lower` and `upper` limits of the `breaks` of a `curve` that was fitted to `y` by least
// squares. `breaks` has the columns `from`, `to`, `is_jump` and `slack`.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_break_limits(const Rcpp::List& curve, SEXP y, SEXP weights, const Rcpp::List& breaks,
                            int threads) {
  const Pulse pulse;
  const auto from = field<Vector>(breaks, "from");
  const auto to = field<Vector>(breaks, "to");
  const auto is_jump = field<Indices>(breaks, "is_jump");
  const auto slack = field<Vector>(breaks, "slack");
  std::vector<FittedBreak> fitted(from.size());
  for (int i = 0; i < length(from); ++i)
    fitted[i] = {{from[i], to.at(i)}, is_jump.at(i) != 0, slack.at(i)};
  const auto boundary = field<Vector>(curve, "boundary");
  const Sample sample(observations_from(curve, y, weights), field<int>(curve, "degree"), threads);
  const Request request{{&sample, boundary.at(1), penalty_from(curve), {}}, boundary.at(0), {}, {}};
  Vector lower;
  Vector upper;
  for (const Room& limits : break_limits(request, field<Vector>(curve, "knots"), fitted)) {
    lower.push_back(limits.from);
    upper.push_back(limits.to);
  }
  return Rcpp::List::create(Named("lower") = lower, Named("upper") = upper);
}

// For the tests alone: the gradient of a curve's objective in its knots, and the inverse of its
// Gauss-Newton matrix with the coefficients projected out.
// [[Rcpp::export(rng = false)]]
Rcpp::List cpp_knot_model(const Rcpp::List& curve, SEXP y, SEXP weights, bool exact_columns,
                          bool golub_pereyra) {
  const int degree = field<int>(curve, "degree");
  const Vector tau = tau_from(curve);
  const Sample sample(observations_from(curve, y, weights), degree, 1);
  Solver solver({&sample, tau.back(), penalty_from(curve), {}});
  Solution solution;
  if (!solver.solve(tau, nullptr, solution)) Rcpp::stop("the knots admit no fit");
  StepSystem system;
  Linearizer().build(solver, solution, free_knots(tau, degree, {}),
                     exact_columns ? KnotColumn::kExact : KnotColumn::kCompact,
                     golub_pereyra ? Jacobian::kGolubPereyra : Jacobian::kKaufman, system);
  system.matrix.factor(0);
  const int count = length(system.knot_variables);
  Vector gradient;
  Rcpp::NumericMatrix inverse(count, count);
  for (int j = 0; j < count; ++j) {
    gradient.push_back(-2 * system.rhs[system.knot_variables[j]]);
    Vector column(system.rhs.size(), 0.0);
    column[system.knot_variables[j]] = 1;
    system.matrix.solve(column.data());
    for (int i = 0; i < count; ++i) inverse(i, j) = column[system.knot_variables[i]];
  }
  return Rcpp::List::create(Named("gradient") = gradient, Named("inverse") = inverse);
}
