#include "search/clusters.h"

#include <cmath>
#include <numeric>

#include "select/constants.h"
#include "select/curve_fits.h"
#include "solve/residuals.h"

namespace knotwise {
namespace {

// `ratio` is the variance of the offsets over that of a row of unit weight. It pays like a
// coefficient.
Clusters clusters_of(const Sample& sample, double ratio) {
  const double per_row = ratio * sample.total_weight() / sample.rows();
  Clusters clusters{Vector(sample.size()), per_row / (1 + per_row), std::log(sample.rows())};
  for (int site = 0; site < sample.size(); ++site) {
    clusters.factors[site] = 1 / (1 + ratio * sample.weight(site));
    clusters.cost -= std::log(clusters.factors[site]);
  }
  return clusters;
}

}  // namespace

std::optional<Clusters> find_clusters(const Request& request, const Dispersion& dispersion,
                                      const Candidate& best) {
  const Sample& sample = request.sample();
  const double replicates = sample.observations() - sample.size();
  if (sample.size() < kLeastClusters || replicates < kEnoughReplicates ||
      replicates < kLeastReplicateShare * sample.size())
    return {};
  const Request plain = request.untangled();
  std::optional<Clusters> found;
  double lowest = best.score;
  double before = kInfinity;
  double ratio = sample.size() / sample.total_weight() / kClusterStep;
  for (int step = 0; step < kClusterSteps; ++step, ratio *= kClusterStep) {
    Clusters clusters = clusters_of(sample, ratio);
    const ViewedRequest view(plain, clusters.view());
    const Contest contest(view.request, dispersion);
    const double score =
        contest.roughly_smooth(contest.even_knots(contest.rival_knots(0)), 0).score + clusters.cost;
    if (!(score < before)) break;
    before = score;
    if (score >= lowest) continue;
    lowest = score;
    found = std::move(clusters);
  }
  return found;
}

void lambda_for_plain_fit(const Request& view, const Request& plain, Placement& placement) {
  CurveFits allowing(view.problem, placement.tau);
  const Vector aim = allowing.coefficients(placement.lambda, 0);
  if (!aim.empty())
    placement.lambda = CurveFits(plain.problem, placement.tau).nearest_lambda(aim, allowing);
}

double left_out_squares(const Request& request, const Placement& placement) {
  const Sample& sample = request.sample();
  Problem problem = request.problem;
  problem.penalty.lambda = placement.lambda;
  Solution solution;
  if (!Solver(problem).solve(placement.tau, nullptr, solution)) return kInfinity;
  Vector squares(sample.size());
  site_residuals(sample, solution, squares.data());
  for (int site = 0; site < sample.size(); ++site)
    squares[site] = sample.weight(site) * square(squares[site]);
  for (const Tie& tie : sample.ties()) squares[tie.site] += tie.scatter;
  for (const auto& [site, leverage] : CurveFits(problem, placement.tau).leverages(placement.lambda))
    squares[site] /= square(std::max(1 - leverage, kLeastLeftOut));
  // Rows that these only summarise scatter as the others do.
  const double unseen = std::max(request.control.stands_for - sample.observations(), 0.0);
  const double variance = sample.scatter() / (sample.observations() - sample.size());
  return std::accumulate(squares.begin(), squares.end(), unseen * variance);
}

}  // namespace knotwise
