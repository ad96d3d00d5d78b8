#include "search/shared_task.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "search/counted.h"
#include "search/ring.h"
#include "search/shared_search.h"
#include "select/rough.h"

namespace knotwise {
namespace {

// Knots hardly feel a change in the weights of the responses by less than this factor. A count is
// searched for again until it is that small, and so often at most; so is a tolerance.
constexpr double kSameWeights = 2;
constexpr int kMostWeighings = 3;
// A response that is well within a tolerance keeps this share of its weight in each round.
constexpr double kLeastKeptWeight = 0.1;

// The error of the response that is fitted worst.
class WorstGauge : public Gauge {
 public:
  WorstGauge(const std::vector<Observations>& rows, const SharedRequest& request, Norm norm)
      : request_(request), errors_(rows.size()) {
    for (int response = 0; response < request.size(); ++response) {
      meters_.emplace_back(rows[response], *request.samples[response], norm);
      errors_[response] = meters_.back().least();
    }
  }

  Norm norm() const override { return meters_[0].norm(); }
  const Solution& solution() const override { return shown_; }
  // As last measured, and at first the least that there can be.
  const Vector& errors() const { return errors_; }

  bool fit(const Vector& tau) override { return solve_all(request_, tau, solutions_, shown_); }

  double measure(Vector* by_span) override {
    Vector own;
    if (by_span != nullptr) by_span->clear();
    for (int response = 0; response < length(meters_); ++response) {
      errors_[response] = meters_[response].measure(solutions_[response], &own);
      if (by_span == nullptr) continue;
      by_span->resize(own.size(), 0.0);
      for (int span = 0; span < length(own); ++span)
        (*by_span)[span] = std::max((*by_span)[span], own[span]);
    }
    return *std::max_element(errors_.begin(), errors_.end());
  }

 private:
  const SharedRequest& request_;
  std::deque<ErrorMeter> meters_;
  std::vector<Solution> solutions_;
  Solution shown_;
  Vector errors_;
};

// The search lowers a sum, where only the worst response counts. So the others lose weight, for as
// long as that saves knots.
Placement within_all(SharedRequest request, WorstGauge& gauge, double tolerance) {
  Placement best = place_within(request, gauge, tolerance, nullptr);
  for (int round = 0; round < kMostWeighings && best.status == Status::kToleranceMet; ++round) {
    if (!gauge.fit(best.tau)) break;
    const double worst = gauge.measure(nullptr);
    if (!(worst > 0)) break;
    for (int response = 0; response < request.size(); ++response)
      request.factors[response] *=
          std::max(square(gauge.errors()[response] / worst), kLeastKeptWeight);
    const Vector start = placed_knots(request, best.tau);
    Placement found = place_within(request, gauge, tolerance, &start);
    if (found.status != Status::kToleranceMet || found.tau.size() >= best.tau.size()) break;
    best = std::move(found);
  }
  if (gauge.fit(best.tau)) gauge.measure(nullptr);
  return best;
}

// Weighs each response by its residuals on `tau`. False if that changes little.
bool weigh_by_residuals(SharedRequest& request, const Vector& tau) {
  SharedModel model(request, for_search(request.problem));
  if (model.evaluate(tau) == kInfinity) return false;
  model.accept();
  double least = kInfinity;
  double greatest = 0;
  for (int response = 0; response < request.size(); ++response) {
    const Sample& sample = *request.samples[response];
    const double factor =
        precision_of(sample, model.current(response).objective / sample.observations());
    least = std::min(least, factor / request.factors[response]);
    greatest = std::max(greatest, factor / request.factors[response]);
    request.factors[response] = factor;
  }
  return greatest > kSameWeights * least;
}

// With few knots the misfit of a response counts as its noise, which only a fit can show.
Placement count_for_all(SharedRequest request, int count) {
  for (int response = 0; response < request.size(); ++response) {
    const Sample& sample = *request.samples[response];
    request.factors[response] = precision_of(sample, rough_variance(sample));
  }
  Placement placement = place_count(request, count);
  for (int round = 1; round < kMostWeighings && placement.status != Status::kNoRoom &&
                      weigh_by_residuals(request, placement.tau);
       ++round)
    placement = place_count(request, count);
  return placement;
}

// Rows count once if they are copies in every response.
SharedChoice choose_for_all(const std::vector<Observations>& rows, const SharedRequest& request,
                            const Automatic& options) {
  int copies = request.sample().rows();
  for (int response = 0; response < request.size() && copies > 1; ++response)
    copies = std::min(copies, count_copies(rows[response], *request.samples[response]));
  if (copies == 1) return choose_shared(request, options);
  std::deque<Sample> once;
  for (const Sample* sample : request.samples)
    once.emplace_back(*sample, SiteView{0, sample->size(), nullptr, nullptr, copies});
  SharedChoice choice = choose_shared(SharedRequest(request.response(0), once), options);
  for (Noise& noise : choice.noises) noise.copies = true;
  return choice;
}

SharedReport choose_knots(const std::vector<Observations>& rows, const SharedRequest& request,
                          const Task& task) {
  SharedReport report;
  SharedChoice& choice = report.choice;
  choice = {placement_on(request, {}), Vector(rows.size(), request.problem.penalty.lambda),
            std::vector<Noise>(rows.size())};
  report.errors.assign(rows.size(), 0.0);
  if (task.kind == TaskKind::kAutomatic) choice = choose_for_all(rows, request, task.automatic);
  if (task.kind == TaskKind::kCount) choice.placement = count_for_all(request, task.count);
  if (task.kind != TaskKind::kTolerance) return report;
  WorstGauge gauge(rows, request, task.norm);
  report.is_barred =
      *std::max_element(gauge.errors().begin(), gauge.errors().end()) > task.tolerance;
  if (!report.is_barred) choice.placement = within_all(request, gauge, task.tolerance);
  report.errors = gauge.errors();
  return report;
}

// The same with the seam in a calm place.
SharedReport choose_on_cycle(std::vector<Observations> rows, const SharedRequest& request,
                             const Task& task) {
  const double cut = calm_place(request);
  std::deque<Request> originals;
  std::deque<TurnedRequest> turned;
  SharedRequest own = request;
  for (int response = 0; response < request.size(); ++response) {
    allow_interrupt();
    originals.push_back(request.response(response));
    turned.emplace_back(rows[response], originals.back(), cut);
    rows[response] = turned.back().rows();
    own.samples[response] = &turned.back().request().sample();
  }
  static_cast<Request&>(own) = turned[0].request();
  SharedReport report = choose_knots(rows, own, task);
  report.choice.placement = turned[0].back(std::move(report.choice.placement));
  return report;
}

}  // namespace

SharedReport run_shared_task(const std::vector<Observations>& rows, int degree,
                             const Request& request, const Task& task) {
  std::deque<Sample> samples;
  for (const Observations& response : rows) {
    allow_interrupt();
    samples.emplace_back(response, degree, request.control.threads);
  }
  const SharedRequest shared(request, samples);
  return request.problem.wraps ? choose_on_cycle(rows, shared, task)
                               : choose_knots(rows, shared, task);
}

}  // namespace knotwise
