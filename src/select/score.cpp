#include "select/score.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"

namespace knotwise {
namespace {

// Costs are counted from a straight line, which REML leaves out.
constexpr double kLine = 2;
// Schwarz's price of a knot is this many times log N: a coefficient and a place.
constexpr double kSchwarzKnot = 1.5;

}  // namespace

Range::Range(const double* values, int size) {
  for (int i = 0; i < size; ++i) {
    least = std::min(least, values[i]);
    greatest = std::max(greatest, values[i]);
  }
}

double Range::excursion(double value) const {
  if (!(greatest > least)) return 0;
  const double beyond = std::max(least - value, value - greatest) / width();
  return std::max(beyond - kFreeExcursion, 0.0);
}

Score::Score(const Control& control, double observations, const Dispersion& dispersion,
             double total_squares)
    : control_(control),
      observations_(observations),
      rows_(std::max(observations, control.stands_for)),
      available_(std::max(observations - dispersion.spent - dispersion.muted,
                          kLeastResidualShare * observations)),
      least_variance_(dispersion.floor()),
      rounding_(kRoundingShare * total_squares + 1e-300) {}

double Score::variance(double squares, double df) const {
  return std::max(squares / std::max(available_ - df, kLeastResidualShare * observations_),
                  least_variance_);
}

double Score::knot_cost(double parameters) const {
  switch (control_.criterion) {
    case Criterion::kBic:
      return kSchwarzKnot * std::log(rows_);
    case Criterion::kAic:
      return 4;
    case Criterion::kGcv:
      return 2 * kKnotDf * std::max(observations_ - parameters, 1.0) /
             std::max(observations_ - kKnotDf / 2 * parameters, 1.0);
    case Criterion::kGiven:
      break;
  }
  return control_.knot_cost;
}

// Among a few replicated sites chance has few tries, and naming one of their gaps costs less.
double Score::step_margin(int sites) const {
  if (control_.criterion != Criterion::kBic) return 0;
  const bool has_replicates = observations_ >= kLeastSaturatedRows * sites;
  return has_replicates ? std::min<double>(kBreakMargin, 2 * std::log(std::max(sites - 1, 1)))
                        : kBreakMargin;
}

double Score::scale() const { return knot_cost(0) / (kSchwarzKnot * std::log(rows_)); }

// Correlation leaves fewer independent values to judge a coefficient by, but not fewer than the
// knots, whose features are then too narrow for it to imitate.
double Score::parameter_costs(const Evidence& evidence, double power) const {
  const Freedom& freedom = evidence.freedom;
  const double fewest = std::min(std::max(kLeastStretches, 1.0 * freedom.knots), observations_);
  const double values = rows_ / std::pow(long_run(evidence.correlation), power);
  return std::log(std::max(values, fewest)) *
         (evidence.unpenalised - kLine + kPlaceShare * freedom.places);
}

// A penalty puts back into the objective what its coefficients have taken from the noise. For the
// others that is done here.
double Score::operator()(const Evidence& evidence) const {
  if (!(evidence.objective < kInfinity)) return kInfinity;
  const Freedom& freedom = evidence.freedom;
  const double counted = std::max(available_ - kLine, 0.5);
  const double used = std::min(scale(), 1.0) * (evidence.unpenalised - kLine + freedom.knots);
  const double left = std::max(counted - used, 0.5);
  const double squares = std::max(evidence.objective, rounding_) * counted / left;
  const double variance = std::max(squares / counted, least_variance_);
  const double misfit = squares / variance + counted * std::log(variance) +
                        std::min(counted, kMostExcursionRows) * std::log1p(evidence.excursion) +
                        evidence.whitening + evidence.risk;
  return misfit + scale() * (evidence.occam + parameter_costs(evidence, 1) + freedom.margin);
}

double Score::lenience(const Evidence& evidence) const {
  return scale() * (parameter_costs(evidence, 1) - parameter_costs(evidence, kLongRunPower));
}

}  // namespace knotwise
