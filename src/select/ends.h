// The risk at the ends of a curve that no penalty holds.
//
// About one new row in N falls beyond each end of the data, where predictions follow the tangent.
// Its variance there is a cost that the residuals do not show. It is slight unless a few points set
// the tangent.
#ifndef KNOTWISE_SELECT_ENDS_H_
#define KNOTWISE_SELECT_ENDS_H_

#include <array>

#include "solve/solver.h"

namespace knotwise {

class EndRisk {
 public:
  explicit EndRisk(const Problem& problem);
  // In units of the variance of the noise, at those ends that a solved stretch of spans reaches.
  double operator()(const Solution& solution) const;

 private:
  struct End {
    double x = 0;
    double reach = 0;   // from there to a typical new row
    double weight = 0;  // of such a row
  };

  std::array<End, 2> ends_;
  mutable Vector row_;
};

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_ENDS_H_
