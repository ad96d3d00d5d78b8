// The guard against wild swings between data points.
//
// Least squares sees the curve only at the sites, so crowded knots can lower the RSS with a spike
// between two of them. A spline can only leave the range of its values at two neighbouring sites
// near a peak of its control polygon. There the guard measures the overshoot, allows what noise, a
// real peak or a wide gap would explain, and charges for the rest as for residuals.
#ifndef KNOTWISE_SELECT_SWING_H_
#define KNOTWISE_SELECT_SWING_H_

#include "solve/solver.h"

namespace knotwise {

class SwingGuard {
 public:
  SwingGuard(const Sample& sample, double variance);
  double cost(const Solution& solution) const;

 private:
  double overshoot(const Solution& solution, int index, double sign) const;

  const Sample& sample_;
  double mean_weight_;
  double noise_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_SWING_H_
