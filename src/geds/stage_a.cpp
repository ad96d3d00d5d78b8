#include "geds/stage_a.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "select/rough.h"
#include "solve/residuals.h"

namespace knotwise {
namespace {

// Places closer than this share of the range of x are the same but for rounding.
constexpr double kSamePlace = 1e-11;
// What the paper's SURE charges for a coefficient, in units of the variance (14).
constexpr double kSureCost = 1.2;
// A deviance below this share of the total squares is that of an exact fit.
constexpr double kExactDeviance = 1e-20;

// Steps 2 to 7 of stage A: where to break a linear spline next.
class ClusterRule {
 public:
  ClusterRule(const Sample& sample, double beta) : sample_(sample), beta_(beta) {}

  // The new knot for a fit on `tau` with these residuals by site, or NaN if no cluster can take
  // one.
  double next_knot(const Vector& tau, const double* residuals);

 private:
  struct Cluster {
    int last;  // one past its last site
    double sum;
    double weight;
  };

  void find_clusters(const double* residuals);
  double knot_of(int cluster, const double* residuals) const;
  bool can_take(const Vector& tau, int cluster, double knot) const;
  int first_of(int cluster) const { return cluster == 0 ? 0 : clusters_[cluster - 1].last; }

  const Sample& sample_;
  double beta_;
  std::vector<Cluster> clusters_;
  Vector scores_;
  int count_ = 0;
};

// Signs change too often to predict, so the loop writes on every site and never branches.
void ClusterRule::find_clusters(const double* residuals) {
  const int size = sample_.size();
  clusters_.resize(size + 1);
  double sum = 0;
  double weight = 0;
  int count = 0;
  bool positive = residuals[0] > 0;
  for (int site = 0; site < size; ++site) {
    clusters_[count] = {site, sum, weight};
    count += (residuals[site] > 0) != positive ? 1 : 0;
    positive = residuals[site] > 0;
    sum += sample_.weight(site) * residuals[site];
    weight += sample_.weight(site);
  }
  clusters_[count] = {size, sum, weight};
  count_ = count + 1;
}

// The mean of x, weighted by the residuals (12).
double ClusterRule::knot_of(int cluster, const double* residuals) const {
  const double* x = sample_.x();
  const int first = first_of(cluster);
  double moment = 0;
  double sum = 0;
  for (int site = first; site < clusters_[cluster].last; ++site) {
    moment += sample_.weight(site) * residuals[site] * (x[site] - x[first]);
    sum += sample_.weight(site) * residuals[site];
  }
  return x[first] + moment / sum;
}

// The cluster must hold no knot yet, and each hat function that the new one touches must keep a
// site strictly inside its support.
bool ClusterRule::can_take(const Vector& tau, int cluster, double knot) const {
  const double* x = sample_.x();
  const int size = sample_.size();
  const double slack = kSamePlace * (x[size - 1] - x[0]);
  if (!(knot > x[0] + slack && knot < x[size - 1] - slack)) return false;
  const int next = count_below(tau.data(), length(tau), knot);
  const bool inner_left = next > 2;
  const bool inner_right = next < length(tau) - 2;
  if ((inner_left && tau[next - 1] >= x[first_of(cluster)] - slack) ||
      (inner_right && tau[next] <= x[clusters_[cluster].last - 1] + slack)) {
    return false;
  }
  const auto has_site = [&](double from, double to) {
    const int site = count_below(x, size, from + slack);
    return site < size && x[site] < to - slack;
  };
  return has_site(tau[next - 2], knot) && has_site(tau[next - 1], tau[next]) &&
         has_site(knot, tau[next + 1]);
}

double ClusterRule::next_knot(const Vector& tau, const double* residuals) {
  find_clusters(residuals);
  const double* x = sample_.x();
  const auto range = [&](int cluster) {
    return x[clusters_[cluster].last - 1] - x[first_of(cluster)];
  };
  scores_.resize(count_);
  double largest_mean = 0;
  double largest_range = 0;
  Cluster before{0, 0, 0};
  for (int cluster = 0; cluster < count_; ++cluster) {
    const Cluster& upto = clusters_[cluster];
    scores_[cluster] =
        std::abs(upto.sum - before.sum) / std::max(upto.weight - before.weight, 1e-300);
    largest_mean = std::max(largest_mean, scores_[cluster]);
    largest_range = std::max(largest_range, range(cluster));
    before = upto;
  }
  const double per_mean = largest_mean > 0 ? beta_ / largest_mean : 0;
  const double per_range = largest_range > 0 ? (1 - beta_) / largest_range : 0;
  for (int cluster = 0; cluster < count_; ++cluster) {
    scores_[cluster] = per_mean * scores_[cluster] + per_range * range(cluster);  // (11)
  }
  // Clusters that hold a knot are often the heaviest, so they are struck off in one pass.
  for (int knot = 2, cluster = 0; knot < length(tau) - 2; ++knot) {
    while (cluster + 1 < count_ && x[clusters_[cluster].last - 1] < tau[knot]) ++cluster;
    if (x[first_of(cluster)] <= tau[knot]) scores_[cluster] = -1;
  }
  while (true) {
    const auto best = std::max_element(scores_.begin(), scores_.end());
    if (*best < 0) return std::numeric_limits<double>::quiet_NaN();
    const int cluster = static_cast<int>(best - scores_.begin());
    const double knot = knot_of(cluster, residuals);
    if (can_take(tau, cluster, knot)) return knot;
    *best = -1;
  }
}

// The number of knots to keep if the rule says stop, or else -1.
int knots_at_exit(const Vector& deviance, const GedsSettings& settings, double rows,
                  double variance) {
  const int count = length(deviance) - 1;
  if (settings.stop == GedsStop::kRatio) {  // (10)
    const int earlier = count - settings.q;
    if (earlier < 0) return -1;
    const bool is_noise = deviance[earlier] - deviance[count] < settings.q * settings.least_gain;
    return is_noise || deviance[count] >= settings.alpha_exit * deviance[earlier] ? earlier : -1;
  }
  const auto score = [&](int knots) {
    if (settings.stop == GedsStop::kSure)
      return deviance[knots] + kSureCost * (knots + 2) * variance;  // (14)
    return deviance[knots] / square(1 - (knots + 1) / rows);        // (15)
  };
  const bool rose_twice =
      count >= 2 && score(count) >= score(count - 2) && score(count - 1) >= score(count - 2);
  return rose_twice ? count - 2 : -1;
}

}  // namespace

LinearRefit least_squares_refit(const Problem& problem) {
  struct Work {
    Solver solver;
    Solution last;
    Solution next;
  };
  const auto work = std::make_shared<Work>(Work{Solver(problem), {}, {}});
  return [work](const Vector& tau, double* residuals) {
    if (!work->solver.solve(tau, work->last.tau.empty() ? nullptr : &work->last, work->next)) {
      return kInfinity;
    }
    std::swap(work->last, work->next);
    site_residuals(*work->solver.problem().sample, work->last, residuals);
    return work->last.objective;
  };
}

StageA run_stage_a(const Sample& sample, double lower, double upper, const LinearRefit& refit,
                   const GedsSettings& settings, const Control& control) {
  ClusterRule rule(sample, settings.beta);
  const double variance = settings.stop == GedsStop::kSure ? rough_variance(sample) : 0;
  const double exact = kExactDeviance * sample.total_squares() +
                       sample.total_weight() * square(4 * kEpsilon * sample.centre());
  Vector tau = clamped_knots({}, lower, upper, 1);
  Vector residuals(sample.size());
  StageA stage;
  stage.deviance.push_back(refit(tau, residuals.data()));
  const auto stop = [&](Status status, int kept) {
    stage.status = status;
    stage.kept = kept;
    return stage;
  };
  while (true) {
    const int count = length(stage.inserted);
    control.pulse(count);
    if (stage.deviance.back() - sample.scatter() <= exact) return stop(Status::kExactFit, count);
    const int kept = knots_at_exit(stage.deviance, settings, sample.rows(), variance);
    if (kept >= 0 && kept <= control.max_knots) return stop(Status::kStoppingRule, kept);
    if (count >= control.max_knots + std::max(settings.q, 2)) {
      return stop(Status::kMaxKnots, control.max_knots);
    }
    const double knot = rule.next_knot(tau, residuals.data());
    double deviance = kInfinity;
    if (!std::isnan(knot) && count + 2 < sample.size()) {
      tau.insert(std::lower_bound(tau.begin(), tau.end(), knot), knot);
      deviance = refit(tau, residuals.data());
    }
    if (!(deviance < kInfinity)) {
      return stop(count > control.max_knots ? Status::kMaxKnots : Status::kNoRoom,
                  std::min(count, control.max_knots));
    }
    stage.inserted.push_back(knot);
    stage.deviance.push_back(deviance);
  }
}

}  // namespace knotwise
