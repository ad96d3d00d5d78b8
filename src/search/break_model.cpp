#include "search/break_model.h"

#include <algorithm>
#include <cmath>

#include "base/interrupt.h"
#include "select/constants.h"

namespace knotwise {
namespace {

Problem problem_at(const Request& request, double lambda) {
  Problem problem = request.untangled().problem;
  // The pieces between breaks are often straight at any larger lambda, whose rounding would blur
  // the objective.
  const double straight = kStraightPenalty * request.sample().total_weight() *
                          std::pow(problem.upper - request.lower, 2 * problem.penalty.order - 1);
  problem.penalty.lambda = std::min(lambda, straight);
  return for_search(std::move(problem));
}

}  // namespace

Vector Break::knots(int degree) const {
  Vector knots(copies(degree), from());
  if (kind == Kind::kRamp) knots.insert(knots.end(), degree, to());
  return knots;
}

Vector knots_of(const Breaks& breaks, int degree) {
  Vector knots;
  for (const Break& one : breaks) {
    for (const double knot : one.knots(degree)) knots.push_back(knot);
  }
  return knots;
}

Vector lay_beside(const Vector& even, const Vector& breaks) {
  Vector knots = breaks;
  for (int i = 0; i < length(even); ++i) {
    const int left = std::max(i - 1, 0);
    const int right = std::min(i + 1, length(even) - 1);
    const double room = kCrowdedShare * (even[right] - even[left]) / std::max(right - left, 1);
    const auto next = std::lower_bound(breaks.begin(), breaks.end(), even[i] - room);
    if (next == breaks.end() || *next > even[i] + room) knots.push_back(even[i]);
  }
  std::inplace_merge(knots.begin(), knots.begin() + length(breaks), knots.end());
  return knots;
}

BreakModel::BreakModel(const Request& request, double lambda)
    : lower_(request.lower), solver_(problem_at(request, lambda)) {}

double BreakModel::load(const Vector& knots) {
  allow_interrupt();
  const Problem& problem = solver_.problem();
  solver_.surround({});
  std::swap(whole_, trial_);
  solver_.solve(clamped_knots(knots, lower_, problem.upper, problem.degree()),
                trial_.tau.empty() ? nullptr : &trial_, whole_);
  chain_.reset(whole_);
  return whole_.objective;
}

// A span's block depends on `degree` knots to either side, so the slice reaches that much further.
void BreakModel::open(double from, double to) {
  allow_interrupt();
  const Vector& tau = whole_.tau;
  const int degree = whole_.order - 1;
  const auto begin = tau.begin() + degree + 1;
  const auto end = tau.end() - degree - 1;
  const int first = static_cast<int>(std::upper_bound(begin, end, from) - tau.begin());
  const int past =
      std::max(static_cast<int>(std::lower_bound(begin, end, to) - tau.begin()), first);
  const int first_span = std::max(first - 2 * degree - 1, 0);
  const int last_span = std::min(past, whole_.n_spans());
  solver_.surround(chain_.surroundings(first_span, last_span));
  before_.assign(tau.begin() + first_span, tau.begin() + first);
  after_.assign(tau.begin() + past, tau.begin() + last_span + 2 * degree + 1);
}

double BreakModel::solve(Solver& solver, const Vector& knots, const Solution* similar) {
  slice_ = before_;
  slice_.insert(slice_.end(), knots.begin(), knots.end());
  slice_.insert(slice_.end(), after_.begin(), after_.end());
  if (!std::is_sorted(slice_.begin(), slice_.end())) return kInfinity;
  solver.solve(slice_, similar, trial_);
  return trial_.objective;
}

double BreakModel::with(const Vector& knots) { return solve(solver_, knots, &whole_); }

double BreakModel::slope(double x) const {
  const int span = find_span(trial_.tau, trial_.order - 1, x);
  const double half = (trial_.to(span) - trial_.from(span)) / 2;
  Polynomial piece = trial_.piece(span);
  for (int power = 1; power < trial_.order; ++power) piece[power - 1] = power * piece[power];
  return horner(piece.data(), trial_.order - 1, (x - trial_.from(span)) / half - 1) / half;
}

// No span within the waiver is one of the whole curve, so none is taken over with its penalty.
double BreakModel::with_waiver(const Vector& knots, double from, double to) {
  Problem problem = solver_.problem();
  problem.penalty.waived = {from, to};
  Solver solver(problem);
  solver.surround(solver_.surroundings());
  return solve(solver, knots, &whole_);
}

}  // namespace knotwise
