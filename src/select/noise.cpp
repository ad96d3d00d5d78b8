#include "select/noise.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "select/constants.h"
#include "select/survey.h"
#include "select/variance.h"
#include "solve/residuals.h"

namespace knotwise {
namespace {

// The variance and the tails, each learnt in turn given the other.
class Learner {
 public:
  // A `worth` that is given stays.
  Learner(const std::vector<Reading>& readings, int bins, bool may_vary, double least_variance,
          std::optional<double> worth = {})
      : readings_(readings), least_variance_(least_variance), variances_(bins, kInfinity) {
    // Every other turn is under a constant variance, which keeps a cluster of outliers from passing
    // for a loud stretch.
    for (int turn = 0; turn <= kLearningTurns; ++turn)
      learn_variances(may_vary && turn > 0 && turn % 2 == 0);
    for (int turn = 0; !worth && turn <= kLearningTurns + 1; ++turn) learn_worth();
    worth_ = worth.value_or(worth_);
    learn_variances(may_vary);
  }

  double worth() const { return worth_; }
  const Vector& variances() const { return variances_; }
  double least() const { return *std::min_element(variances_.begin(), variances_.end()); }
  double mean() const {
    return std::accumulate(variances_.begin(), variances_.end(), 0.0) / length(variances_);
  }
  double greatest() const { return *std::max_element(variances_.begin(), variances_.end()); }

  double variance(const Reading& reading) const {
    const int last = length(variances_) - 1;
    const double place = std::clamp(reading.place * (last + 1) - 0.5, 0.0, 1.0 * last);
    const int bin = static_cast<int>(place);
    return variances_[bin] +
           (place - bin) * (variances_[std::min(bin + 1, last)] - variances_[bin]);
  }

  // How many times a site's squares exceed their worth. Its departure counts only from neighbours
  // that are not wild about their own line, as they are where the signal is rough.
  double excess(const Reading& reading) const {
    const double own = variance(reading);
    const double rough = square(reading.roughness);
    const double hidden =
        rough > worth_ * own ? 0 : square(reading.departure) / std::max(own, rough);
    return std::max((square(reading.residual) + reading.scatter) / own / allowance(reading),
                    hidden / worth_);
  }

  // The squares that wild sites hold beyond their worth.
  double surplus(const std::vector<Reading>& readings) const {
    double sum = 0;
    for (const Reading& reading : readings) sum += std::max(excess(reading) - 1, 0.0) * worth_;
    return sum;
  }

  // With each site's squares cut to their worth.
  Bins sums() const {
    Bins bins{Vector(variances_.size(), 0.0), Vector(variances_.size(), 0.0)};
    for (const Reading& reading : readings_) {
      bins.squares[reading.bin] += std::min(square(reading.innovation) + reading.scatter,
                                            allowance(reading) * variances_[reading.bin]);
      bins.df[reading.bin] += reading.df;
    }
    return bins;
  }

 private:
  // Each further row at a site may add twice its expected square.
  double allowance(const Reading& reading) const { return worth_ + 2 * (reading.rows - 1); }

  void learn_variances(bool may_vary) {
    variances_ = variances_of(sums(), may_vary);
    for (double& variance : variances_) variance = std::max({variance, least_variance_, 1e-300});
  }

  void learn_worth() {
    double wild = 1;
    for (const Reading& reading : readings_) wild += excess(reading) > 1 ? 1 : 0;
    worth_ = std::max(2 * std::log(length(readings_) / wild), kLeastWorth);
  }

  const std::vector<Reading>& readings_;
  double least_variance_;
  Vector variances_;
  double worth_ = kLeastWorth;
};

// Gives the site of a reading its factor, and counts it if it is wild.
void weigh(const Reading& reading, const Learner& learner, bool has_tails, double least, int rows,
           NoiseFit& fit) {
  const double excess = has_tails ? std::max(learner.excess(reading), 1.0) : 1;
  fit.factors[reading.site] =
      std::max(reading.discount * least / learner.variance(reading) / excess, kLeastFactor);
  const double side = std::abs(reading.departure) > std::abs(reading.residual) ? reading.departure
                                                                               : reading.residual;
  if (excess > 1) (side > 0 ? fit.noise.wild_above : fit.noise.wild_below) += 1.0 / rows;
}

double growth_of(const std::vector<Reading>& readings) {
  Vector residuals;
  Vector weights;
  for (const Reading& reading : readings) {
    residuals.push_back(std::sqrt((square(reading.residual) + reading.scatter) / reading.rows));
    weights.push_back(reading.row_weight);
  }
  return growth_with_weight(residuals, weights);
}

}  // namespace

NoiseFit learn_noise(const Sample& sample, const Solution& curve, const NoiseOptions& options,
                     double least_variance) {
  NoiseFit fit;
  std::optional<Survey> plain(std::in_place, sample, curve, 0, 0);
  fit.may_be_correlated = plain->may_be_correlated();
  if (sample.size() < kLeastBins || sample.observations() < kLeastRowsToLearn) return fit;
  const bool may_grow = options.may_vary && sample.weights() != nullptr;
  const double power = may_grow ? growth_of(plain->readings()) : 0;
  if (power > 0) plain.emplace(sample, curve, 0, power);
  // The residuals alone show how heavy the tails are, and so how long a run of outliers can be.
  fit.worth = Learner(plain->readings(), plain->bins(), options.may_vary, least_variance).worth();
  const double heaviness = std::max(2 * std::log(length(plain->readings())) / fit.worth - 1, 0.0);
  const Survey survey(sample, curve, static_cast<int>(kLeastNeighbours + kWidening * heaviness),
                      power);
  const Learner learner(survey.readings(), survey.bins(), options.may_vary, least_variance,
                        fit.worth);
  const double least = learner.least();
  fit.noise.spread_ratio = std::sqrt(learner.greatest() / least);
  const bool has_tails =
      learner.surplus(survey.readings()) + learner.surplus(survey.hidden()) > kChanceSurplus;
  if (!has_tails && fit.noise.spread_ratio == 1 && power == 0) return fit;

  fit.factors.resize(sample.size());
  fit.variance_factors.resize(sample.size());
  fit.usual_factor = least / learner.mean();
  survey.read_all([&](const Reading& reading) {
    weigh(reading, learner, has_tails, least, sample.rows(), fit);
    fit.variance_factors[reading.site] = reading.discount * least / learner.variance(reading);
  });
  return fit;
}

NoiseFit learn_unordered(const Vector& residuals, const Vector& weights, double least_variance) {
  NoiseFit fit;
  const int rows = length(residuals);
  if (rows < kLeastRowsToLearn) return fit;
  const double mean_weight = std::accumulate(weights.begin(), weights.end(), 0.0) / rows;
  const double power = growth_with_weight(residuals, weights);
  const auto reading_at = [&](int row) {
    Reading reading;
    reading.site = row;
    reading.discount = std::pow(weights[row] / mean_weight, -power);
    reading.residual = reading.innovation = residuals[row] * std::sqrt(reading.discount);
    return reading;
  };
  std::vector<Reading> readings;
  const int stride = rows / (kMostBins * kMostReadInBin) + 1;
  for (int row = 0; row < rows; row += stride) readings.push_back(reading_at(row));
  const Learner learner(readings, 1, false, least_variance);
  fit.worth = learner.worth();
  const bool has_tails = learner.surplus(readings) > kChanceSurplus;
  if (!has_tails && power == 0) return fit;
  fit.factors.resize(rows);
  for (int row = 0; row < rows; ++row)
    weigh(reading_at(row), learner, has_tails, learner.least(), rows, fit);
  return fit;
}

// Rows with the same x share a bin, so that their order does not matter. One that holds very many
// counts as a few usual ones, or it would drown its neighbours.
Profile learn_profile(const Vector& x, const Vector& residuals, const Vector& df) {
  const int rows = length(x);
  if (rows < kLeastRowsToLearn) return {};
  const int least = std::max(kRowsPerBin, rows / kMostBins);
  Indices starts = {0};
  for (int row = 1; row + least <= rows; ++row) {
    if (row - starts.back() >= least && x[row] > x[row - 1]) starts.push_back(row);
  }
  const int bins = length(starts);
  starts.push_back(rows);
  Indices counts(bins);
  for (int bin = 0; bin < bins; ++bin) counts[bin] = starts[bin + 1] - starts[bin];
  Indices sorted = counts;
  std::sort(sorted.begin(), sorted.end());
  const double most = kMostBinWeight * sorted[(bins - 1) / 2];

  Profile profile;
  std::vector<Reading> readings(rows);
  for (int bin = 0; bin < bins; ++bin) {
    profile.x.push_back(x[starts[bin] + counts[bin] / 2]);
    const double share = std::min(most / counts[bin], 1.0);
    for (int row = starts[bin]; row < starts[bin + 1]; ++row) {
      Reading& reading = readings[row];
      reading.bin = bin;
      reading.place = (bin + 0.5) / bins;
      reading.df = df[row] * share;
      reading.residual = reading.innovation = residuals[row] * std::sqrt(share);
    }
  }
  const Learner learner(readings, bins, true, 0);
  profile.variances = bins < kLeastBins ? own_variances(learner.sums()) : learner.variances();
  const auto [lowest, highest] =
      std::minmax_element(profile.variances.begin(), profile.variances.end());
  return *highest > *lowest ? profile : Profile();
}

// Beyond its worth, a site costs only the logarithm of its excess, for its own variance.
double wild_squares(const Sample& sample, const Solution& curve, double variance, double worth) {
  Vector residuals(sample.size());
  site_residuals(sample, curve, residuals.data());
  double sum = 0;
  for (int site = 0; site < sample.size(); ++site) {
    const double squares = square(residuals[site]) * sample.weight(site) / variance;
    if (squares > worth) sum += squares - worth - std::log(squares / worth);
  }
  return sum * variance;
}

}  // namespace knotwise
