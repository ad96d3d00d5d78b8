#include "select/curve_fits.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"
#include "select/ends.h"
#include "solve/smoothing.h"

namespace knotwise {
namespace {

// Shares below which rounding decides: of a score, and of a diagonal entry.
constexpr double kScoreRounding = 1e-9;
constexpr double kLeastPivot = 1e-10;
// The rounding in the penalty of the shortest span may be this share of the weight of the data.
constexpr double kMostRounding = 1e-4;

Skyline widened(const Skyline& matrix, const Skyline& like) {
  Skyline wide = like.zeroed();
  for (int i = 0; i < matrix.size(); ++i)
    std::copy(matrix.row(i) + matrix.first(i), matrix.row(i) + i + 1,
              wide.row(i) + matrix.first(i));
  return wide;
}

// A site's B-splines and response, times the root of its weight.
struct SiteRow {
  int span = -1;
  Polynomial basis{};
  double y = 0;
};

}  // namespace

void CurveFits::Quadratic::add(const Quadratic& other, double weight) {
  matrix.add(other.matrix, weight);
  add_multiple(rhs.data(), other.rhs.data(), weight, length(rhs));
  constant += weight * other.constant;
}

CurveFits::CurveFits(Problem problem, const Vector& tau) : problem_(std::move(problem)) {
  problem_.penalty.lambda = 0;
  roughness_ = assemble_apart(problem_, tau, data_);
  for (int i = 0; i < roughness_.size(); ++i) stiffest_ = std::max(stiffest_, roughness_.at(i, i));
  whitened_ = squares_ = {data_.factors, data_.rhs, data_.constant};
}

LambdaScan CurveFits::scan() const {
  const int smooths_all =
      static_cast<int>(2 * problem_.penalty.order * std::log10(length(data_.tau)));
  return {{balancing_lambda(squares_.matrix, roughness_), 0},
          kFirstDecade,
          smooths_all + kDecadesBeyond,
          1,
          kScoreRounding};
}

// Neighbours may lie several spans apart, which widens the band there.
void CurveFits::sum_neighbours() {
  const Sample& sample = *problem_.sample;
  const int order = data_.order;
  Indices first(count_coef(data_.tau, order - 1));
  for (int i = 0; i < length(first); ++i) first[i] = std::max(i - order + 1, 0);
  for (int span = 0, before = -1; span < data_.n_spans(); ++span) {
    if (data_.first_site[span] == data_.first_site[span + 1]) continue;
    for (int i = span; before >= 0 && i < span + order; ++i) first[i] = std::min(first[i], before);
    before = span;
  }
  neighbours_.matrix.reset(first);
  neighbours_.rhs.assign(first.size(), 0.0);
  ends_ = neighbours_;

  with_order(order, [&](auto k) {
    const auto add_product = [&](const SiteRow& a, const SiteRow& b, double weight,
                                 Quadratic& sum) {
      for (int i = 0; i < k(); ++i) {
        sum.rhs[a.span + i] += weight * a.basis[i] * b.y;
        sum.rhs[b.span + i] += weight * b.basis[i] * a.y;
        for (int j = 0; j < k(); ++j) {
          const double both = a.span + i == b.span + j ? 2 * weight : weight;
          sum.matrix.at(a.span + i, b.span + j) += both * a.basis[i] * b.basis[j];
        }
      }
      sum.constant += 2 * weight * a.y * b.y;
    };
    SiteRow before;
    for (int span = 0; span < data_.n_spans(); ++span) {
      for (int site = data_.first_site[span]; site < data_.first_site[span + 1]; ++site) {
        const double root = std::sqrt(sample.weight(site));
        const double u = Frame(data_.from(span), data_.to(span))(sample.x()[site]);
        SiteRow row{span, {}, root * (sample.y()[site] - sample.centre())};
        for (int i = 0; i < k(); ++i)
          row.basis[i] = root * horner<k()>(data_.basis(span) + i * k(), u);
        if (site > 0) add_product(before, row, 1, neighbours_);
        if (site == 0 || site + 1 == sample.size()) add_product(row, row, 0.5, ends_);
        before = row;
      }
    }
  });
  for (Quadratic* sum : {&neighbours_, &ends_}) {
    data_.fold.apply(sum->matrix);
    data_.fold.apply(sum->rhs);
  }
  squares_.matrix = widened(squares_.matrix, neighbours_.matrix);
  roughness_ = widened(roughness_, neighbours_.matrix);
}

// The inverse of the correlation matrix, times long_run().
void CurveFits::correlate(double correlation) {
  if (correlation == correlation_) return;
  if (neighbours_.rhs.empty()) sum_neighbours();
  correlation_ = correlation;
  const double scale = 1 / square(1 - correlation);
  const double own = (1 + square(correlation)) * scale;
  whitened_ = squares_;
  whitened_.add(squares_, own - 1);
  whitened_.add(neighbours_, -correlation * scale);
  whitened_.add(ends_, -square(correlation) * scale);
  // Rows at one site scatter about it independently.
  whitened_.constant += (long_run(correlation) - own) * problem_.sample->scatter();
  if (ignored_) ignored_log_det_ = ignored_->log_det_on(whitened_.matrix);
}

void CurveFits::measure_prior() {
  ignored_.emplace(data_.wraps() ? data_.cycle : data_.tau, data_.order - 1, problem_.penalty.order,
                   data_.wraps());
  ignored_log_det_ = ignored_->log_det_on(whitened_.matrix);
  prior_log_det_ = ignored_->log_det_beside(roughness_);
}

// Returns the objective.
double CurveFits::solve(double lambda) {
  data_.factors = whitened_.matrix;
  data_.factors.add(roughness_, lambda);
  if (data_.factors.factor(lambda > 0 ? kLeastPivot : problem_.pivot_tolerance) >= 0)
    return kInfinity;
  data_.coef = whitened_.rhs;
  data_.factors.solve(data_.coef.data());
  const double explained = dot(whitened_.rhs.data(), data_.coef.data(), length(data_.coef));
  data_.fold.spread(data_.coef);
  return whitened_.constant - explained;
}

// Only a span with few of them can leave their range.
double CurveFits::excursion() {
  const Sample& sample = *problem_.sample;
  double most = 0;
  for (int span = 0; span < data_.n_spans(); ++span) {
    const double from = std::max(data_.from(span), sample.x()[0]);
    const double to = std::min(data_.to(span), sample.x()[sample.size() - 1]);
    if (data_.first_site[span + 1] - data_.first_site[span] > kShortSpan || !(from < to)) continue;
    if (!range_) range_.emplace(sample.y(), sample.size());
    const auto excursion_of = [&](double value) {
      return range_->excursion(value + sample.centre());
    };
    const double* coef = &data_.coef[span];
    if (std::none_of(coef, coef + data_.order, excursion_of)) continue;
    const Polynomial piece = data_.piece(span);
    // The far end too, since the next span may start with a jump.
    for (int step = 0; step <= kProbes; ++step) {
      const double u = Frame(data_.from(span), data_.to(span))(from + (to - from) * step / kProbes);
      most = std::max(most, excursion_of(horner(piece.data(), data_.order, u)));
    }
  }
  return most;
}

FitSize CurveFits::size(double lambda) {
  correlate(0);
  const double objective = solve(lambda);
  if (objective == kInfinity) return {};
  const double rss = objective - lambda * roughness_.quadratic_form(data_.variables());
  return {std::max(rss, kRoundingShare * data_.constant),
          data_.factors.inverse_band().trace_of_product(squares_.matrix)};
}

Evidence CurveFits::evidence(double lambda, double correlation) {
  correlate(correlation);
  Evidence evidence;
  if (lambda * stiffest_ * kEpsilon > kMostRounding * problem_.sample->total_weight())
    return evidence;
  evidence.objective = solve(lambda) / long_run(correlation);
  evidence.whitening = (problem_.sample->size() - 1) * std::log1p(-square(correlation));
  evidence.correlation = correlation;
  evidence.unpenalised = data_.factors.size();
  if (evidence.objective == kInfinity) return evidence;
  if (lambda == 0) {
    evidence.risk = EndRisk(problem_)(data_);
    return evidence;
  }
  if (!ignored_) measure_prior();
  evidence.unpenalised = ignored_->size();
  // Between breaks the best lambda is often endless, and rounding must not pass for a gain.
  if (ignored_->size() > problem_.penalty.order)
    evidence.objective += kEpsilon * lambda * stiffest_ * square(problem_.sample->spread());
  evidence.occam = std::max(data_.factors.log_determinant() - ignored_log_det_ - prior_log_det_ -
                                (data_.factors.size() - evidence.unpenalised) * std::log(lambda),
                            0.0);
  return evidence;
}

Vector CurveFits::coefficients(double lambda, double correlation) {
  correlate(correlation);
  if (solve(lambda) == kInfinity) return {};
  Vector coef = data_.variables();
  for (double& value : coef) value += problem_.sample->centre();
  return coef;
}

// Those of a span add up to at most its order, so a long one has none that is high.
std::vector<std::pair<int, double>> CurveFits::leverages(double lambda) {
  correlate(0);
  std::vector<std::pair<int, double>> found;
  if (solve(lambda) == kInfinity) return found;
  const Sample& sample = *problem_.sample;
  const Skyline inverse = data_.factors.inverse_band();
  for (int span = 0; span < data_.n_spans(); ++span) {
    if (data_.first_site[span + 1] - data_.first_site[span] > kShortSpan) continue;
    for (int site = data_.first_site[span]; site < data_.first_site[span + 1]; ++site) {
      const Polynomial row = basis_values(data_.tau, data_.order - 1, span, sample.x()[site], 0);
      double variance = 0;
      for (int i = 0; i < data_.order; ++i) {
        for (int j = 0; j <= i; ++j)
          variance += (j < i ? 2 : 1) * row[i] * row[j] *
                      inverse.at(data_.fold(span + i), data_.fold(span + j));
      }
      found.emplace_back(site, sample.weight(site) / sample.rows_at(site) * variance);
    }
  }
  return found;
}

double CurveFits::distance(Vector coef, const Vector& other) const {
  add_multiple(coef.data(), other.data(), -1, length(other));
  return squares_.matrix.quadratic_form(coef);
}

double CurveFits::nearest_lambda(const std::function<double(const Vector&)>& miss) {
  const auto at = [&](const Lambdas& lambdas) {
    const Vector coef = coefficients(lambdas[0], 0);
    return coef.empty() ? kInfinity : miss(coef);
  };
  return search_lambdas(at, scan(), kLambdaHalvings - 1)[0];
}

double CurveFits::nearest_lambda(const Vector& aim, const CurveFits& judge) {
  return nearest_lambda([&](const Vector& coef) { return judge.distance(coef, aim); });
}

double cross_validated_lambda(const Problem& problem, const Vector& tau, const LambdaRule& rule) {
  CurveFits fits(problem, tau);
  const auto error = [&](const Lambdas& lambdas) {
    return prediction_error(fits.size(lambdas[0]), problem.sample->observations(), rule);
  };
  return search_lambdas(error, fits.scan(), kGcvHalvings)[0];
}

}  // namespace knotwise
