#include "select/lambda.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"

namespace knotwise {
namespace {

// Cross-validation needs this many degrees of freedom left over, to be more than rounding.
constexpr double kLeastGcvDf = 1e-3;
// Times the degrees of freedom, the score of a fit that leaves none: behind all that do.
constexpr double kSaturatedScore = 1e290;

// A compass search in the logarithms of the lambdas, which scores no place twice.
class Compass {
 public:
  using Decades = std::array<double, 2>;

  Compass(std::function<double(const Lambdas&)> score, const LambdaScan& scan)
      : score_(std::move(score)), scan_(scan) {}

  Lambdas best() const { return lambdas_at(best_); }

  // Moves there if that is better, and says so.
  bool improves(const Decades& place) {
    const Lambdas lambdas = lambdas_at(place);
    if (!is_in_range(place[0]) || !is_in_range(place[1])) return false;
    if (std::find(tried_.begin(), tried_.end(), lambdas) != tried_.end()) return false;
    tried_.push_back(lambdas);
    allow_interrupt();
    const double score = score_(lambdas);
    if (!(score < lowest_ * (lowest_ > 0 ? 1 - scan_.least_gain : 1))) return false;
    lowest_ = score;
    best_ = place;
    return true;
  }

  void descend(double step) {
    for (bool moved = true; moved;) {
      moved = steps(0, -step) || steps(0, step);
      moved = steps(1, -step) || steps(1, step) || moved;
    }
  }

 private:
  bool steps(int axis, double step) {
    Decades place = best_;
    place[axis] += step;
    return improves(place);
  }
  bool is_in_range(double decades) const {
    return decades > scan_.first - scan_.stride && decades < scan_.last + scan_.stride;
  }
  Lambdas lambdas_at(const Decades& place) const {
    return {scan_.balance[0] * std::pow(10.0, place[0]),
            scan_.balance[1] * std::pow(10.0, place[1])};
  }

  std::function<double(const Lambdas&)> score_;
  LambdaScan scan_;
  std::vector<Lambdas> tried_;
  Decades best_{};
  double lowest_ = kInfinity;
};

}  // namespace

double prediction_error(const FitSize& fit, double observations, const LambdaRule& rule) {
  if (!(fit.rss < kInfinity)) return kInfinity;
  const double df = rule.df_inflation * fit.df + fit.spent;
  const auto mallows = [&](double variance) { return fit.rss + 2 * df * variance; };
  if (rule.dispersion > 0) return mallows(rule.dispersion);
  if (!(observations - df > kLeastGcvDf)) return kSaturatedScore * df;
  const double gcv = fit.rss / square(1 - df / observations);
  return std::max(gcv, mallows(rule.least_variance));
}

Lambdas search_lambdas(const std::function<double(const Lambdas&)>& score, const LambdaScan& scan,
                       int most_halvings) {
  Compass compass(score, scan);
  for (int decades = scan.first; decades <= scan.last; decades += scan.stride) {
    compass.improves({static_cast<double>(decades), static_cast<double>(decades)});
  }
  for (int halvings = 0; halvings <= most_halvings; ++halvings) {
    compass.descend(std::ldexp(scan.stride, -halvings));
  }
  return compass.best();
}

}  // namespace knotwise
