// The fewest knots whose least-squares fit is within a tolerance.
#ifndef KNOTWISE_SEARCH_TOLERANCE_H_
#define KNOTWISE_SEARCH_TOLERANCE_H_

#include "search/shared_model.h"

namespace knotwise {

enum class Norm { kRms, kMax };

// The error of a fit over the rows: the root of the weighted mean square, or the largest residual.
class ErrorMeter {
 public:
  ErrorMeter(const Observations& rows, const Sample& sample, Norm norm);

  Norm norm() const { return norm_; }
  // The error of a curve through every site: the scatter of tied rows.
  double least() const;
  // How far the rows of a site reach above it and below it, under the maximum norm.
  double above(int site) const { return above_.empty() ? 0 : above_[site]; }
  double below(int site) const { return below_.empty() ? 0 : below_[site]; }
  // With `by_span`, also gives each span's largest residual or RSS, as the norm may be.
  double measure(const Solution& solution, Vector* by_span = nullptr);

 private:
  const Sample& sample_;
  Norm norm_;
  // How far tied rows reach above and below their site; empty without ties.
  Vector above_;
  Vector below_;
  Vector residuals_;
};

// The fit whose error a tolerance bounds.
class Gauge {
 public:
  Gauge() = default;
  Gauge(const Gauge&) = delete;
  Gauge& operator=(const Gauge&) = delete;
  virtual ~Gauge() = default;

  virtual Norm norm() const = 0;
  // By the same solve as the final fit, so that a tolerance met here is met there. False if none.
  virtual bool fit(const Vector& tau) = 0;
  // Of the last fit, as ErrorMeter::measure().
  virtual double measure(Vector* by_span) = 0;
  // Always the same object, with the outcome, the spans and the objective of the last fit.
  virtual const Solution& solution() const = 0;
};

// The two-stage reduction (Schuetze 1997, section 2.6.2) from the placed knots `start`, or, if that
// is null, from enough knots to meet the tolerance.
Placement place_within(const Request& request, ErrorMeter& meter, double tolerance,
                       const Vector* start);
Placement place_within(const SharedRequest& request, Gauge& gauge, double tolerance,
                       const Vector* start);

}  // namespace knotwise

#endif  // KNOTWISE_SEARCH_TOLERANCE_H_
