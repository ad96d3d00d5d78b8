// The residuals of a curve, site by site, as the model of the noise reads them.
//
// The sites are cut into bins. Of a long bin only the start is read, so the cost does not grow with
// the data.
#ifndef KNOTWISE_SELECT_SURVEY_H_
#define KNOTWISE_SELECT_SURVEY_H_

#include <functional>

#include "solve/solver.h"

namespace knotwise {

// One site. All sizes are times the root of its weight, and of its discount.
struct Reading {
  int site = 0;
  int bin = 0;
  double place = 0;  // from 0 to 1, by rank
  int rows = 1;
  double df = 1;          // its rows, less its share of what the curve has used
  double row_weight = 1;  // over the mean of all rows
  double discount = 1;    // for a weight that overstates the precision
  double residual = 0;
  double innovation = 0;  // what the residual before it does not explain, at the same variance
  double scatter = 0;
  // Where knots are so close that the curve could have followed an outlier: how far the site is
  // from a robust line through its neighbours, and how far those typically are.
  double departure = 0;
  double roughness = 0;
};

class Survey {
 public:
  // Both must outlive this. Departures are from `reach` sites on either side. The variance is
  // taken to grow with this `power` of the weights.
  Survey(const Sample& sample, const Solution& curve, int reach, double power);

  int bins() const { return bins_; }
  const std::vector<Reading>& readings() const { return readings_; }
  // The sites between close knots that those leave out.
  const std::vector<Reading>& hidden() const { return hidden_; }
  // Whether neighbours are alike enough for a correlation to be worth trying.
  bool may_be_correlated() const { return may_be_correlated_; }
  // Visits every site, without its bin and its innovation.
  void read_all(const std::function<void(const Reading&)>& visit) const;

 private:
  template <class Visit>
  void read(int first, int last, Visit visit) const;
  void whiten();

  const Sample& sample_;
  const Solution& curve_;
  int reach_;
  double power_;
  int bins_;
  std::vector<Reading> readings_;
  std::vector<Reading> hidden_;
  bool may_be_correlated_ = false;
};

}  // namespace knotwise

#endif  // KNOTWISE_SELECT_SURVEY_H_
