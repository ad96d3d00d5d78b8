// Reading the input: the conversions of bind_terms.h, and bindings for passes over a column.
#include "bind_terms.h"

#include <algorithm>

#include "data/order.h"
#include "data/scan.h"
#include "model/huber.h"
#include "model/random_term.h"

namespace knotwise {
namespace {

// A family that the core does not know, through two R functions: see core_loss().
class ForeignLoss : public Loss {
 public:
  explicit ForeignLoss(const Rcpp::List& loss)
      : describe_(field<SEXP>(loss, "describe")), link_(field<SEXP>(loss, "linkfun")) {}

  void describe(const LossRows& rows, double /*scale*/) const override {
    const Rcpp::NumericVector weights =
        rows.w == nullptr ? Rcpp::NumericVector(rows.size, 1.0) : copy_of(rows.w, rows.size);
    const Rcpp::List result =
        describe_(copy_of(rows.y, rows.size), weights, copy_of(rows.eta, rows.size));
    take(result["deviance"], rows.size, rows.deviance);
    take(result["score"], rows.size, rows.score);
    take(result["weight"], rows.size, rows.weight);
  }
  void link(double* values, int size) const override {
    take(link_(copy_of(values, size)), size, values);
  }
  bool is_foreign() const override { return true; }

 private:
  static Rcpp::NumericVector copy_of(const double* values, int size) {
    return {values, values + size};
  }
  // A link that holds a value for each row answers even one number with that many.
  static void take(const Rcpp::NumericVector& values, int size, double* target) {
    if (values.size() < size)
      throw std::invalid_argument("a function of the family returned too few values");
    std::copy_n(values.begin(), size, target);
  }

  Rcpp::Function describe_;
  Rcpp::Function link_;
};

Shape shape_from(const Rcpp::List& curve) {
  Shape shape;
  for (const Rcpp::List demand : field<Rcpp::List>(curve, "shape")) {
    shape.push_back({field<int>(demand, "deriv"), field<double>(demand, "lower"),
                     field<double>(demand, "upper"), field<double>(demand, "from"),
                     field<double>(demand, "to"), field<int>(demand, "first_span") - 1,
                     field<int>(demand, "last_span") - 1, field<bool>(demand, "turns"),
                     length(shape) + 1});
  }
  return shape;
}

CurveOffer curve_offer_from(const Rcpp::List& spec) {
  const auto boundary = field<Vector>(spec, "boundary");
  CurveOffer offer{field<int>(spec, "degree"),   boundary.at(0),           boundary.at(1),
                   field<Vector>(spec, "knots"), penalty_from(spec),       shape_from(spec),
                   task_from(spec["task"]),      field<int>(spec, "turn"), has_period(spec)};
  if (offer.wraps) offer.shape = on_cycle(offer.shape, offer.lower, offer.upper);
  return offer;
}

SurfaceOffer surface_offer_from(const Rcpp::List& spec) {
  SurfaceOffer offer;
  SurfaceTask& task = offer.task;
  task.smoothing = named<Smoothing>(spec, "smoothing",
                                    {{"given", Smoothing::kGiven},
                                     {"gcv", Smoothing::kGcv},
                                     {"needed", Smoothing::kIfNeeded},
                                     {"better", Smoothing::kIfBetter}});
  task.shape.nonnegative = field<bool>(spec, "nonnegative");
  task.most_banded_knots = field<int>(spec, "most_banded_knots");
  for (int side = 0; side < 2; ++side) {
    const Rcpp::List margin = field<Rcpp::List>(spec, "margins")[side];
    const auto boundary = field<Vector>(margin, "boundary");
    const Task asked = task_from(margin["task"]);
    offer.degree[side] = field<int>(margin, "degree");
    offer.lower[side] = boundary.at(0);
    offer.upper[side] = boundary.at(1);
    task.axes[side] = {asked.kind, field<Vector>(margin, "knots"), asked.start.value_or(Vector()),
                       asked.count, field<double>(margin, "lambda")};
    task.shape.slope[side] = field<int>(margin, "slope");
  }
  return offer;
}

}  // namespace

std::vector<Variable> variables_from(SEXP x, SEXP order) {
  if (Rf_isNull(x)) return {};
  if (TYPEOF(x) != VECSXP) {
    SEXP by = Rf_getAttrib(x, Rf_install("by"));
    return {{doubles_or_null(x, Rf_xlength(x)), Rf_isNull(order) ? nullptr : INTEGER(order),
             Rf_length(x), doubles_or_null(by, Rf_xlength(x)),
             !Rf_isNull(Rf_getAttrib(x, Rf_install("is_level")))}};
  }
  std::vector<Variable> variables;
  variables.reserve(Rf_length(x));
  for (int side = 0; side < Rf_length(x); ++side) {
    variables.push_back(
        variables_from(VECTOR_ELT(x, side), Rf_isNull(order) ? order : VECTOR_ELT(order, side))
            .at(0));
  }
  return variables;
}

Covariates covariates_from(SEXP matrix) {
  return {doubles_or_null(matrix, Rf_xlength(matrix)), Rf_nrows(matrix), Rf_ncols(matrix), nullptr};
}

Data data_from(const Rcpp::List& model) {
  const int size = Rf_length(model["y"]);
  Data data{size,
            doubles_or_null(model["y"], size),
            doubles_or_null(model["weights"], size),
            doubles_or_null(model["offset"], size),
            {},
            covariates_from(model["covariates"])};
  for (const Rcpp::List offers : field<Rcpp::List>(model, "specs")) {
    const Rcpp::List spec = offers[0];
    for (const Variable& variable : variables_from(spec["x"], spec["order"]))
      data.variables.push_back(variable);
  }
  return data;
}

Task task_from(const Rcpp::List& settings) {
  Task task;
  task.kind = named<TaskKind>(settings, "kind",
                              {{"given", TaskKind::kGiven},
                               {"automatic", TaskKind::kAutomatic},
                               {"count", TaskKind::kCount},
                               {"tolerance", TaskKind::kTolerance},
                               {"optimize", TaskKind::kOptimize}});
  if (!Rf_isNull(settings["start"])) task.start = field<Vector>(settings, "start");
  task.breaks = field<Vector>(settings, "breaks");
  task.count = field<int>(settings, "count");
  task.tolerance = field<double>(settings, "tol");
  task.norm = named<Norm>(settings, "norm", {{"rms", Norm::kRms}, {"max", Norm::kMax}});
  task.gcv = field<bool>(settings, "gcv");
  task.automatic.may_smooth = field<bool>(settings, "may_smooth");
  NoiseOptions& noise = task.automatic.noise;
  if (!Rf_isNull(settings["correlation"]))
    noise.correlation = field<double>(settings, "correlation");
  noise.may_vary = field<bool>(settings, "may_vary");
  return task;
}

Request request_from(const Rcpp::List& spec, const Control& control) {
  const CurveOffer offer = curve_offer_from(spec);
  Request request{
      {nullptr, offer.upper, offer.penalty, offer.shape}, offer.lower, offer.fixed, control};
  request.problem.wraps = offer.wraps;
  return request;
}

Penalty penalty_from(const Rcpp::List& curve) {
  return {field<double>(curve, "lambda"), field<int>(curve, "penalty_order"),
          field<std::string>(curve, "penalty") == "discrete"};
}

Terms terms_from(const Rcpp::List& model, const Data& data) {
  Terms terms;
  const Variable* variable = data.variables.data();
  for (const Rcpp::List specs : field<Rcpp::List>(model, "specs")) {
    const Rcpp::List first = specs[0];
    if (first.containsElementNamed("groups")) {
      terms.push_back(std::make_unique<RandomTerm>(*variable, field<int>(first, "groups"),
                                                   field<double>(first, "lambda"),
                                                   sum_of_weights(data.w, data.size) / data.size));
    } else if (first.containsElementNamed("margins")) {
      SurfaceOffer offer = surface_offer_from(first);
      offer.weight_unit = loss_from(model["loss"])->weight_unit(data);
      terms.push_back(
          std::make_unique<SurfaceTerm>(data, variable[0], variable[1], std::move(offer)));
    } else {
      std::vector<CurveOffer> offers;
      for (const Rcpp::List spec : specs) offers.push_back(curve_offer_from(spec));
      terms.push_back(std::make_unique<CurveTerm>(*variable, std::move(offers)));
    }
    variable += terms.back()->variables().size();
  }
  return terms;
}

Dispersion dispersion_from(const Rcpp::List& loss) {
  return {field<double>(loss, "dispersion"), field<double>(loss, "least_dispersion")};
}

std::unique_ptr<Loss> loss_from(const Rcpp::List& loss) {
  const auto kind = field<std::string>(loss, "kind");
  if (kind == "huber") return std::make_unique<HuberLoss>(field<double>(loss, "scale"));
  if (kind == "quantile")
    return std::make_unique<QuantileLoss>(field<double>(loss, "tau"),
                                          field<bool>(loss, "is_alone"));
  if (kind == "foreign") return std::make_unique<ForeignLoss>(loss);
  return std::make_unique<FamilyLoss>(
      named<Variance>(loss, "variance",
                      {{"constant", Variance::kConstant},
                       {"mu", Variance::kMean},
                       {"mu(1-mu)", Variance::kBinomial},
                       {"mu^2", Variance::kSquare},
                       {"mu^3", Variance::kCube},
                       {"mu+mu^2/theta", Variance::kNegativeBinomial}}),
      named<Link>(loss, "link",
                  {{"identity", Link::kIdentity},
                   {"log", Link::kLog},
                   {"logit", Link::kLogit},
                   {"probit", Link::kProbit},
                   {"cauchit", Link::kCauchit},
                   {"cloglog", Link::kCloglog},
                   {"sqrt", Link::kSqrt},
                   {"inverse", Link::kInverse},
                   {"1/mu^2", Link::kInverseSquare}}),
      field<double>(loss, "theta"));
}

}  // namespace knotwise

using namespace knotwise;

// The number of distinct x with positive weight (up to SiteCount::kPlenty), their range, and how
// many are well apart.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_count_sites(const Rcpp::List& term, SEXP weights) {
  const SiteCount sites = count_sites(observations_from(term, term["x"], weights));
  return {static_cast<double>(sites.count), sites.first, sites.last,
          static_cast<double>(sites.resolved)};
}

// The least and the greatest value, both NaN if any is, and whether the values never fall.
// [[Rcpp::export(rng = false)]]
std::vector<double> cpp_scan(const Rcpp::NumericVector& values) {
  const Scan found = scan(values.begin(), values.size());
  return {found.least, found.greatest, found.sorted ? 1.0 : 0.0};
}

// As order(x), for x without missing values.
// [[Rcpp::export(rng = false)]]
Rcpp::IntegerVector cpp_order(const Rcpp::NumericVector& x, int threads) {
  Rcpp::IntegerVector order = Rcpp::no_init(x.size());
  Pulse pulse;
  order_rows(x.begin(), length(x), threads, order.begin());
  return order;
}

// All but so many values at each end, without attributes. R would build an index or a second copy.
// [[Rcpp::export(rng = false)]]
Rcpp::NumericVector cpp_trim(const Rcpp::NumericVector& values, int head, int tail) {
  if (std::min(head, tail) < 0 || values.size() - head < tail)
    throw std::invalid_argument("there are too few values to trim");
  Rcpp::NumericVector rest = Rcpp::no_init(values.size() - head - tail);
  std::copy(values.begin() + head, values.end() - tail, rest.begin());
  return rest;
}

// `surface` holds `x` and `order`, each a list for the two variables.
// [[Rcpp::export(rng = false)]]
bool cpp_fills_grid(const Rcpp::List& surface) {
  const std::vector<Variable> variables = variables_from(surface["x"], surface["order"]);
  return fills_grid(variables.at(0), variables.at(1));
}
