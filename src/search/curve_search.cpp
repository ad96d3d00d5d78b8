#include "search/curve_search.h"

#include <algorithm>
#include <cmath>
#include <memory>

#include "search/seed.h"
#include "select/constants.h"
#include "select/rough.h"

namespace knotwise {
namespace {

// Null if there is no fit.
std::unique_ptr<CurveModel> model_at(const Request& request, const Vector& tau, bool precise) {
  const double variance = rough_variance(request.sample());
  for (const Problem& problem : licences(request.problem, precise)) {
    auto model = std::make_unique<CurveModel>(problem, request.control, variance);
    if (model->evaluate(tau) < kInfinity) {
      model->accept();
      return model;
    }
    if (model->trial().outcome != Outcome::kSingular) break;
  }
  return {};
}

// Knots just outside the ends of the shape's ranges, where the curve must be able to change its
// ways, and between its pins.
Vector knots_for_shape(const Shape& shape, double gap, int between) {
  Vector marks;
  for (const Demand& demand : shape) {
    if (std::isfinite(demand.from)) marks.push_back(demand.from - gap);
    if (std::isfinite(demand.to) && demand.to > demand.from) marks.push_back(demand.to + gap);
  }
  std::sort(marks.begin(), marks.end());
  for (int i = length(marks) - 1; i > 0; --i) {
    for (int part = 1; part <= between; ++part) {
      marks.push_back(marks[i - 1] + (marks[i] - marks[i - 1]) * part / (between + 1));
    }
  }
  return marks;
}

}  // namespace

Problem for_search(Problem problem) {
  problem.precise = problem.leans_on_pins = false;
  problem.pivot_tolerance = problem.penalty.lambda > 0 ? 1e-12 : 1e-9;
  return problem;
}

std::vector<Problem> licences(const Problem& problem, bool precise) {
  constexpr double kLicenceStep = 10;  // a digit of the pivots at a time
  std::vector<Problem> problems = {for_search(problem)};
  problems[0].precise = precise;
  while (problems.back().pivot_tolerance > problem.pivot_tolerance) {
    Problem next = problems.back();
    next.pivot_tolerance = std::max(next.pivot_tolerance / kLicenceStep, problem.pivot_tolerance);
    problems.push_back(std::move(next));
  }
  return problems;
}

Request Request::untangled() const {
  Request simple = opened();
  simple.problem.shape.clear();
  simple.problem.penalty.discrete = false;
  return simple;
}

Request Request::opened() const {
  Request open = *this;
  open.problem.wraps = false;
  return open;
}

Vector entangled_start(const Request& request, Vector placed) {
  if (!request.problem.wraps) return placed;
  const int parts = request.degree() / 2 + 2;
  const double first =
      placed.empty() ? (request.lower + request.problem.upper) / 2 : placed.front();
  const double last = placed.empty() ? first : placed.back();
  for (int part = 1; part < parts; ++part) {
    const double share = (part - 0.5) / (parts - 0.5);
    placed.push_back(request.lower + share * (first - request.lower));
    placed.push_back(request.problem.upper - share * (request.problem.upper - last));
  }
  std::sort(placed.begin(), placed.end());
  return placed;
}

Placement placement_on(const Request& request, const Vector& placed) {
  Vector knots = request.fixed;
  knots.insert(knots.end(), placed.begin(), placed.end());
  std::sort(knots.begin(), knots.end());
  Placement placement;
  placement.tau = clamped_knots(knots, request.lower, request.problem.upper, request.degree());
  placement.lambda = request.problem.penalty.lambda;
  return placement;
}

Vector through_all(const Request& request) {
  const Sites sites = request.sites();
  const double gap = Spacing(sites, request.control).gap();
  const bool is_odd = request.degree() % 2 == 1;
  const bool wraps = request.problem.wraps;
  const double first = is_odd ? sites.x[0] : request.lower;
  const double last =
      wraps ? first + (request.problem.upper - request.lower) : sites.x[sites.size - 1];
  Vector knots(wraps ? 1 : 0, first);
  for (int site = 1; site < sites.size; ++site) {
    const double knot = is_odd ? sites.x[site] : sites.before(site);
    if (knot > (knots.empty() ? first : knots.back()) + gap && knot < last - gap)
      knots.push_back(knot);
  }
  return knots;
}

Vector placed_knots(const Request& request, const Vector& tau) {
  Vector knots;
  for (const int knot : free_knots(tau, request.degree(), request.fixed))
    knots.push_back(tau[knot]);
  return knots;
}

ViewedRequest::ViewedRequest(const Request& original, const SiteView& view)
    : sample(original.sample(), view), request(original) {
  request.problem.sample = &sample;
}

ViewedRequest::ViewedRequest(const Request& original, const Vector& factors)
    : ViewedRequest(original, SiteView{0, original.sample().size(), nullptr,
                                       factors.empty() ? nullptr : factors.data()}) {
  request.problem.penalty.lambda *= sample.total_weight() / original.sample().total_weight();
}

CurveSearch::CurveSearch(const Request& request)
    : request_(request),
      variance_(rough_variance(request.sample())),
      spacing_(request.sites(), request.control),
      model_(for_search(request.problem), request.control, variance_),
      search_(model_, spacing_, request.control, request.degree(), request.fixed) {}

bool CurveSearch::start(const Vector& wanted) {
  const Shape& shape = request_.problem.shape;
  for (int attempt = 0; attempt < 6; ++attempt) {
    Vector knots = wanted;
    for (const double knot : knots_for_shape(shape, spacing_.gap(), attempt * attempt)) {
      knots.push_back(knot);
    }
    if (attempt > 0) {
      const int count = std::min(request_.degree() << attempt, request_.room());
      for (const double knot : quantile_knots(request_.sites(), request_.degree(), count)) {
        knots.push_back(knot);
      }
    }
    std::sort(knots.begin(), knots.end());
    if (drop_undetermined(knots)) return true;
    if (model_.trial().outcome != Outcome::kInfeasible) break;
  }
  return false;
}

// Starts the search, after dropping a knot at each coefficient that the data do not fix.
bool CurveSearch::drop_undetermined(Vector& wanted) {
  const int degree = request_.degree();
  while (true) {
    request_.control.pulse(length(wanted));
    Vector tau = merge_knots(wanted, request_.fixed, spacing_, request_.lower,
                             request_.problem.upper, degree);
    Vector spaced = tau;
    const bool has_room = spacing_.enforce(spaced, free_knots(tau, degree, request_.fixed));
    search_.start(has_room ? spaced : tau);
    if (search_.objective() < kInfinity && has_room) return true;
    wanted = placed();
    if (wanted.empty() || (has_room && model_.trial().outcome != Outcome::kSingular)) return false;
    const double trouble = has_room ? greville(spaced, degree, model_.trial().undetermined)
                                    : wanted[wanted.size() / 2];
    wanted.erase(std::min_element(wanted.begin(), wanted.end(), [&](double a, double b) {
      return std::abs(a - trouble) < std::abs(b - trouble);
    }));
  }
}

bool CurveSearch::start_from_seeds(double price, int most) {
  price = std::max(price, kLeastPriceOverRounding * resolution());
  Vector seeds = seed_knots(request_.sample(), variance_, price);
  while (length(seeds) > std::max(most, kSeedsPerPiece)) {
    price *= kSeedsPerKnot;
    seeds = seed_knots(request_.sample(), variance_, price);
  }
  return start(seeds);
}

void optimize_placement(const Request& request, Placement& placement, double negligible,
                        Stride stride, double end_variance) {
  const Spacing spacing(request.sites(), request.control);
  const Indices free = free_knots(placement.tau, request.degree(), request.fixed);
  Vector tau = placement.tau;
  if (!spacing.enforce(tau, free)) {
    placement.status = Status::kNoRoom;
    return;
  }
  const std::unique_ptr<CurveModel> model = model_at(request, tau, negligible == 0);
  if (!model) {
    placement.status = Status::kNoFitAtStart;
    return;
  }
  model->forgive_current_swing();
  if (end_variance > 0) model->mind_the_ends(end_variance);
  const double objective = end_variance > 0 ? model->evaluate(tau) : model->current().objective;
  descend(*model, request, spacing, std::move(tau), objective, negligible, stride, placement);
}

void descend(KnotModel& model, const Request& request, const Spacing& spacing, Vector tau,
             double objective, double negligible, Stride stride, Placement& placement) {
  const Control& control = request.control;
  const Indices free = free_knots(tau, request.degree(), request.fixed);
  placement.path.add(length(free), objective);
  const Stopping stopping{control.max_iter, control.tolerance, negligible, kInfinity,
                          &control,         &placement.path,   stride};
  const Descent descent = GaussNewton(model, spacing).minimize(tau, free, objective, stopping);
  placement.tau = std::move(tau);
  placement.status = descent.status;
  placement.iterations += descent.iterations;
}

}  // namespace knotwise
