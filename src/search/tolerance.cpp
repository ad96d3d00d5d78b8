#include "search/tolerance.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "search/seed.h"
#include "search/shared_search.h"
#include "select/constants.h"
#include "solve/residuals.h"

namespace knotwise {

ErrorMeter::ErrorMeter(const Observations& rows, const Sample& sample, Norm norm)
    : sample_(sample), norm_(norm), residuals_(sample.size()) {
  if (norm != Norm::kMax || sample.scatter() == 0) return;
  above_.assign(sample.size(), 0.0);
  below_.assign(sample.size(), 0.0);
  for (int row = 0; row < rows.size; ++row) {
    allow_interrupt_at(row);
    if (rows.w != nullptr && rows.w[row] == 0) continue;
    const int site = count_below(sample.x(), sample.size(), rows.x[row]);
    above_[site] = std::max(above_[site], rows.y[row] - sample.y()[site]);
    below_[site] = std::max(below_[site], sample.y()[site] - rows.y[row]);
  }
}

double ErrorMeter::least() const {
  if (above_.empty()) return std::sqrt(sample_.scatter() / sample_.total_weight());
  return std::max(*std::max_element(above_.begin(), above_.end()),
                  *std::max_element(below_.begin(), below_.end()));
}

double ErrorMeter::measure(const Solution& solution, Vector* by_span) {
  site_residuals(sample_, solution, residuals_.data());
  if (by_span != nullptr) by_span->clear();
  double total = 0;
  for (int span = 0; span < solution.n_spans(); ++span) {
    double error = 0;
    for (int site = solution.first_site[span]; site < solution.first_site[span + 1]; ++site) {
      const double residual = residuals_[site];
      if (norm_ == Norm::kRms) {
        error += sample_.weight(site) * square(residual);
      } else {
        error = std::max(error, above_.empty()
                                    ? std::abs(residual)
                                    : std::max(residual + above_[site], below_[site] - residual));
      }
    }
    total = norm_ == Norm::kRms ? total + error : std::max(total, error);
    if (by_span != nullptr) by_span->push_back(error);
  }
  return norm_ == Norm::kMax ? total
                             : std::sqrt((total + sample_.scatter()) / sample_.total_weight());
}

namespace {

// The error that is reached counts as met with this much room for rounding.
constexpr double kReachedSlack = 1.001;
// Knots for interpolation stand short of their places by this share of a gap, and a knot goes to
// the one on its left up to this share of the way. So rounding decides neither.
constexpr double kShortOfSite = 1e-4;
constexpr double kLeftBias = 0.55;
// Beyond so many knots, more cannot help a curve whose shape holds this share of them.
constexpr int kManyKnots = 100;
constexpr double kMostHeldShare = 0.75;
// The first price of a knot, as a share of its part of the squares allowed: far below any that
// matters, as the price only doubles.
constexpr double kFirstPriceShare = 1e-4;
// Knots are first removed so many parts at a time.
constexpr int kBatches = 8;
// Trying each knot in turn refits the whole curve. Beyond this many knots times sites, that would
// take seconds.
constexpr double kMostRemovalWork = 2e8;
// A polish only has to show whether the tolerance can be met.
constexpr int kPolishSteps = 30;
constexpr double kPolishGain = 1e-5;

// A cycle interpolates with a knot at each site if its degree is odd, and else with one between
// each two. Those that would lie at an end, or beyond it, come a little way in.
Vector cycle_interpolating(const Sites& sites, int degree) {
  constexpr double kInward = 0.2;
  const int last = sites.size - 1;
  Vector knots(sites.x, sites.x + sites.size);
  for (int site = 0; site < last && degree % 2 == 0; ++site) knots[site] = sites.before(site + 1);
  if (degree % 2 == 1) knots[0] += kInward * (sites.x[1] - sites.x[0]);
  knots[last] -= kInward * (sites.x[last] - sites.x[last - 1]);
  return knots;
}

Vector open_interpolating(const Sites& sites, int degree, int count) {
  Vector knots = quantile_knots(sites, degree, count);
  for (double& knot : knots) {
    const int next = std::clamp(sites.below(knot), 1, sites.size - 2);
    knot -= kShortOfSite *
            std::min(sites.x[next] - sites.x[next - 1], sites.x[next + 1] - sites.x[next]);
  }
  return knots;
}

// Moves each knot to the nearer of the two `places` around it.
void snap_to(const Vector& places, Vector& knots) {
  for (double& knot : knots) {
    const int next = count_below(places.data(), length(places) - 1, knot);
    const double left = places[std::max(next - 1, 0)];
    knot = knot - left < kLeftBias * (places[next] - left) ? left : places[next];
  }
}

class CurveGauge : public Gauge {
 public:
  CurveGauge(const Problem& problem, ErrorMeter& meter) : solver_(problem), meter_(meter) {}

  Norm norm() const override { return meter_.norm(); }
  bool fit(const Vector& tau) override { return solver_.solve(tau, nullptr, solution_); }
  double measure(Vector* by_span) override { return meter_.measure(solution_, by_span); }
  const Solution& solution() const override { return solution_; }

 private:
  Solver solver_;
  ErrorMeter& meter_;
  Solution solution_;
};

template <class Search>
class Reduction {
 public:
  template <class Asked>
  Reduction(const Asked& request, Gauge& gauge, double tolerance)
      : request_(request),
        gauge_(gauge),
        tolerance_(tolerance),
        curve_(request),
        search_(curve_.knots()),
        solution_(gauge.solution()) {}

  Placement run(const Vector* start) {
    const bool started = start != nullptr ? curve_.start(*start) : curve_.start({});
    if (started && !acceptable()) {
      if (start == nullptr) {
        grow();
      } else {
        improve();
      }
    }
    const int most = request_.control.max_knots;
    const bool met = started && acceptable();
    const bool solved = started && solution_.outcome == Outcome::kSolved;
    // A tolerance out of reach gives way to the error reached, so that idle knots still go.
    if (!met && solved && start == nullptr) tolerance_ = kReachedSlack * gauge_.measure(nullptr);
    if (solved && (met || search_.count() <= most) && acceptable()) {
      remove_in_place();
      remove_and_optimize();
      if (gauge_.norm() == Norm::kMax) remove_wherever_possible();
    }
    const bool capped = started && start == nullptr && search_.count() > most;
    if (capped) cut_down_to(most);
    placement_.status =
        capped ? Status::kMaxKnots : (met ? Status::kToleranceMet : Status::kOutOfReach);
    if (!started) placement_.status = Status::kNoFitAtStart;
    placement_.tau = search_.tau();
    placement_.lambda = request_.problem.penalty.lambda;
    return placement_;
  }

 private:
  bool acceptable(Vector* by_span = nullptr) {
    allow_interrupt();
    if (!gauge_.fit(search_.tau())) return false;
    const bool within = gauge_.measure(by_span) <= tolerance_;
    const Indices& counts = placement_.path.knots;
    if (within && (counts.empty() || counts.back() != search_.count())) {
      placement_.path.add(search_.count(), solution_.objective);
    }
    return within;
  }

  // The placed knots, and one more in each span at or beside one with a bad error.
  Vector with_bad_spans_halved(const Vector& errors) const {
    Vector knots = curve_.placed();
    Vector sorted = errors;
    std::sort(sorted.begin(), sorted.end());
    const double bad = gauge_.norm() == Norm::kMax ? tolerance_ : sorted[sorted.size() / 2];
    for (int span = 0; span < length(errors); ++span) {
      const double worst = *std::max_element(errors.begin() + std::max(span - 1, 0),
                                             errors.begin() + std::min(span + 2, length(errors)));
      const int first = solution_.first_site[span];
      const int size = solution_.first_site[span + 1] - first;
      if (worst >= bad && size >= 2) knots.push_back(request_.sites().x[first + size / 2]);
    }
    return knots;
  }

  // Halves the worst spans until the fit is acceptable, and interpolates as a last resort.
  void grow() {
    const int most = 2 * request_.control.max_knots + kSpareSeeds;
    curve_.start_from_seeds(kUnpricedSeedCost * curve_.variance(), most);
    const Vector interpolating =
        open_interpolating(request_.sites(), request_.degree(), request_.room());
    bool snapped = false;
    Vector errors;
    while (!acceptable(&errors) && solution_.outcome == Outcome::kSolved) {
      const int before = search_.count();
      if (before > most) return;
      if (before > kManyKnots && length(solution_.active) > kMostHeldShare * before) return;
      if (interpolating.empty()) break;
      Vector knots = with_bad_spans_halved(errors);
      // Any subset of the interpolating knots gives a stable fit; other crowded knots need not.
      snap_to(interpolating, knots);
      if (!curve_.start(knots) || (search_.count() <= before && snapped)) break;
      snapped = true;
    }
    if (acceptable() || request_.room() > most) return;
    const KnotSearch::State nearest = search_.state();
    if (!curve_.start(interpolating) || !acceptable()) {
      search_.restore(nearest);
    }
  }

  // Tries ever harder to make the present number of knots acceptable.
  bool improve() {
    const auto polish = [&] {
      placement_.iterations +=
          search_.polish({kPolishSteps, kPolishGain, 0, kInfinity, &request_.control}).iterations;
      return acceptable();
    };
    if (polish()) return true;
    search_.exchange();
    return acceptable() || polish();
  }

  // Stage I: the cheapest knots go, with the others left where they are.
  void remove_in_place() {
    const double budget = square(tolerance_) * request_.sample().total_weight();
    // A price that has underflowed to 0 would never rise.
    double price = std::max(kFirstPriceShare * budget / (search_.count() + 1),
                            std::numeric_limits<double>::min());
    for (; price < budget && search_.count() > 0; price *= 2) {
      const KnotSearch::State before = search_.state();
      search_.thin(price);
      if (search_.tau().size() == before.tau.size() || acceptable()) continue;
      search_.restore(before);
      return;
    }
  }

  // Stage II: each removal is followed by optimisation. Batches shrink as they fail.
  void remove_and_optimize() {
    for (int batch = search_.count() / kBatches + 1; search_.count() > 0;) {
      const KnotSearch::State before = search_.state();
      batch = std::min(batch, search_.count());
      if (search_.resize(search_.count() - batch) && (acceptable() || (batch == 1 && improve())))
        continue;
      search_.restore(before);
      if (batch == 1) return;
      batch /= 2;
    }
  }

  // The largest residual sits in one place, so knots elsewhere may still be spare.
  void remove_wherever_possible() {
    if (static_cast<double>(search_.count()) * request_.sample().size() > kMostRemovalWork) return;
    const Vector& fixed = request_.fixed;
    for (int index = request_.degree() + 1; index < count_coef(search_.tau(), request_.degree());) {
      const KnotSearch::State before = search_.state();
      if (!std::binary_search(fixed.begin(), fixed.end(), before.tau[index]) &&
          search_.remove(index)) {
        if (acceptable()) continue;
        search_.restore(before);
      }
      ++index;
    }
  }

  void cut_down_to(int count) {
    for (double price = curve_.resolution(); search_.count() > count && price < 1e300; price *= 4) {
      search_.thin(price, count);
    }
  }

  const Request& request_;
  Gauge& gauge_;
  double tolerance_;
  Search curve_;
  KnotSearch& search_;
  const Solution& solution_;
  Placement placement_;
};

// Growing follows an open curve, and may fall short of interpolating a cycle.
template <class Search, class Asked>
Placement reduce(const Asked& request, Gauge& gauge, double tolerance, const Vector* start) {
  Placement found = Reduction<Search>(request, gauge, tolerance).run(start);
  if (found.status != Status::kOutOfReach || start != nullptr || !request.problem.wraps ||
      request.room() > request.control.max_knots)
    return found;
  const Vector all = cycle_interpolating(request.sites(), request.degree());
  Placement reduced = Reduction<Search>(request, gauge, tolerance).run(&all);
  return reduced.status == Status::kToleranceMet ? reduced : found;
}

}  // namespace

Placement place_within(const Request& request, ErrorMeter& meter, double tolerance,
                       const Vector* start) {
  CurveGauge gauge(request.problem, meter);
  return reduce<CurveSearch>(request, gauge, tolerance, start);
}

Placement place_within(const SharedRequest& request, Gauge& gauge, double tolerance,
                       const Vector* start) {
  return reduce<SharedSearch>(request, gauge, tolerance, start);
}

}  // namespace knotwise
