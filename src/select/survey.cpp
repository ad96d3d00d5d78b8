#include "select/survey.h"

#include <algorithm>
#include <cmath>

#include "select/constants.h"
#include "select/score.h"

namespace knotwise {
namespace {

double middle_of(double* values, int count) {
  std::nth_element(values, values + count / 2, values + count);
  return values[count / 2];
}

// The slope between the medians of the sites before and after this one.
double local_slope(const Sample& sample, int site, int reach) {
  const int flank = reach | 1;
  const int left = std::clamp(site - flank, 0, sample.size() - 2 * flank - 1);
  const int right = left + flank + 1;
  const auto level_from = [&](int first) {
    double levels[kMostNeighbours + 1];
    std::copy_n(sample.y() + first, flank, levels);
    return middle_of(levels, flank);
  };
  return (level_from(right) - level_from(left)) /
         (sample.x()[right + flank / 2] - sample.x()[left + flank / 2]);
}

// From a level line or a sloping one, whichever the neighbours are nearer to.
void measure_departure(const Sample& sample, int reach, Reading& reading) {
  const int window = 2 * reach + 1;
  const int first = std::clamp(reading.site - reach, 0, sample.size() - window);
  const double* x = sample.x() + first;
  const double* y = sample.y() + first;
  const int own = reading.site - first;
  const double root = std::sqrt(sample.weight(reading.site) * reading.discount);
  double levels[2 * kMostNeighbours + 1];
  reading.roughness = kInfinity;
  for (const double slope : {0.0, local_slope(sample, reading.site, reach)}) {
    for (int i = 0; i < window; ++i) levels[i] = y[i] - y[own] - slope * (x[i] - x[own]);
    const double level = middle_of(levels, window);
    for (int i = 0; i < window; ++i) levels[i] = std::abs(levels[i] - level);
    const double roughness = root * middle_of(levels, window);
    if (!(roughness < reading.roughness)) continue;
    reading.departure = -root * level;
    reading.roughness = roughness;
  }
}

}  // namespace

template <class Visit>
void Survey::read(int first, int last, Visit visit) const {
  const double mean_weight = sample_.total_weight() / sample_.rows();
  const Indices& starts = curve_.first_site;
  const std::vector<Tie>& ties = sample_.ties();
  auto tie =
      std::partition_point(ties.begin(), ties.end(), [&](const Tie& t) { return t.site < first; });
  int span =
      static_cast<int>(std::upper_bound(starts.begin(), starts.end(), first) - starts.begin()) - 1;
  for (int site = first; site < last; ++span) {
    const int sites = starts[span + 1] - starts[span];
    if (sites == 0) continue;
    const Frame frame(curve_.from(span), curve_.to(span));
    const Polynomial piece = curve_.piece(span);
    // Each span uses up about two residuals, for a coefficient and a knot.
    const double used = std::min(2.0 / sites, 0.5);
    const bool is_short = sites <= kShortSpan && reach_ > 0;
    for (; site < std::min(last, starts[span + 1]); ++site) {
      Reading reading;
      reading.site = site;
      reading.place = (site + 0.5) / sample_.size();
      if (tie != ties.end() && tie->site == site) {
        reading.rows = tie->rows;
        reading.scatter = tie++->scatter;
      }
      reading.row_weight = sample_.weight(site) / reading.rows / mean_weight;
      if (power_ > 0) reading.discount = std::pow(reading.row_weight, -power_);
      reading.scatter *= reading.discount;
      reading.df = reading.rows - used;
      const double value = horner(piece.data(), curve_.order, frame(sample_.x()[site]));
      reading.residual = (sample_.y()[site] - sample_.centre() - value) *
                         std::sqrt(sample_.weight(site) * reading.discount);
      if (is_short && reading.rows == 1) measure_departure(sample_, reach_, reading);
      visit(reading);
    }
  }
}

Survey::Survey(const Sample& sample, const Solution& curve, int reach, double power)
    : sample_(sample),
      curve_(curve),
      reach_(std::min({reach, kMostNeighbours, (sample.size() - 3) / 2})),
      power_(power),
      bins_(
          std::clamp(sample.observations() / kRowsPerBin, 1, std::min(sample.size(), kMostBins))) {
  const auto start_of = [&](int bin) {
    return static_cast<int>(static_cast<long long>(sample.size()) * bin / bins_);
  };
  readings_.reserve(std::min(sample.size(), bins_ * kMostReadInBin));
  for (int bin = 0, span = 0; bin < bins_; ++bin) {
    const int end = start_of(bin + 1);
    const int unread = std::min(end, start_of(bin) + kMostReadInBin);
    read(start_of(bin), unread, [&](Reading& reading) {
      reading.bin = bin;
      readings_.push_back(reading);
    });
    for (; span < curve.n_spans() && curve.first_site[span] < end; ++span) {
      if (curve.first_site[span + 1] - curve.first_site[span] > kShortSpan) continue;
      read(std::max(curve.first_site[span], unread), std::min(curve.first_site[span + 1], end),
           [&](const Reading& reading) { hidden_.push_back(reading); });
    }
  }
  whiten();
}

// Correlated noise has quiet and loud stretches by chance, but its innovations do not.
void Survey::whiten() {
  double squares = 0;
  double products = 0;
  const auto before = [&](int at) {
    return at > 0 && readings_[at - 1].site + 1 == readings_[at].site ? readings_[at - 1].residual
                                                                      : 0;
  };
  for (int at = 0; at < length(readings_); ++at) {
    squares += square(readings_[at].residual);
    products += readings_[at].residual * before(at);
  }
  const double found = squares > 0 ? products / squares : 0;
  // Each parameter of the curve has taken about one site's worth of correlation out.
  const double taken = 2.0 * length(curve_.coef) / sample_.size();
  const double gate = kCorrelationGate / std::sqrt(length(readings_));
  may_be_correlated_ = found + taken > gate;
  const double most = correlation_of(length(readings_));
  const double correlation = found > gate ? std::min(found, most) : 0;
  const double scale = 1 / std::sqrt(1 - square(correlation));
  for (int at = 0; at < length(readings_); ++at) {
    Reading& reading = readings_[at];
    reading.innovation =
        before(at) == 0 ? reading.residual : (reading.residual - correlation * before(at)) * scale;
  }
}

void Survey::read_all(const std::function<void(const Reading&)>& visit) const {
  read(0, sample_.size(), visit);
}

}  // namespace knotwise
