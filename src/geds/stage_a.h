// Geometrically designed splines (Kaishev, Dimitrova, Haberman and Verrall 2016, section 3).
#ifndef KNOTWISE_GEDS_STAGE_A_H_
#define KNOTWISE_GEDS_STAGE_A_H_

#include "optimize/control.h"

namespace knotwise {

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

enum class GedsStop { kRatio, kGcv, kSure };

struct GedsSettings {
  double beta = 0;
  double alpha_exit = 0;
  int q = 0;
  GedsStop stop = GedsStop::kRatio;
  // The ratio rule also stops at knots that each take less than this off the deviance.
  double least_gain = 0;
};

struct StageA {
  Vector inserted;  // every knot tried, in order
  Vector deviance;  // with none, one, two, ... of them
  int kept = 0;
  Status status = Status::kStoppingRule;
};

// A linear fit to be broken: `refit` returns the deviance on `tau`, infinite if there is no fit,
// and writes the residuals by site.
using LinearRefit = std::function<double(const Vector& tau, double* residuals)>;

// The least-squares refit of a sample of degree 1.
LinearRefit least_squares_refit(const Problem& problem);

StageA run_stage_a(const Sample& sample, double lower, double upper, const LinearRefit& refit,
                   const GedsSettings& settings, const Control& control);

}  // namespace knotwise

#endif  // KNOTWISE_GEDS_STAGE_A_H_
