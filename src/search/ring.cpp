#include "search/ring.h"

#include <algorithm>
#include <cmath>

#include "search/seed.h"
#include "select/constants.h"
#include "select/rough.h"

namespace knotwise {

namespace {

// Seeds crowd at features, and cut each plain piece into equal parts. The seam itself may hide one.
int calmest_site(const Request& request) {
  const Sample& sample = request.sample();
  const Sites sites = request.sites();
  const double variance = rough_variance(sample);
  const double price =
      std::max(2 * kLeastSeedCost * variance, kExactShare * sample.total_squares());
  Indices ends = {0, 0};
  for (const double seed : seed_knots(sample, variance, price)) ends.push_back(sites.below(seed));
  ends.insert(ends.end(), 2, sites.size);
  int calmest = sites.size / 2;
  for (int at = 1, most = 0; at + 2 < length(ends); ++at) {
    const int own = ends[at + 1] - ends[at];
    const int room = own + 2 * std::min(ends[at] - ends[at - 1], ends[at + 2] - ends[at + 1]);
    if (room <= most) continue;
    most = room;
    calmest = ends[at] + own / 2;
  }
  return std::clamp(calmest, 1, sites.size - 1);
}

}  // namespace

// It is looked for from the highest site, so that the origin of x has no say. Between the last
// site and the first, the cut is just after the seam or at it.
double calm_place(const Observations& rows, const Request& request) {
  const Sites sites = request.sites();
  const double* y = request.sample().y();
  const int highest = static_cast<int>(std::max_element(y, y + sites.size) - y);
  const TurnedRequest turned(rows, request, sites.x[highest]);
  const int site = (highest + calmest_site(turned.request())) % sites.size;
  return site > 0 ? sites.before(site) : request.lower + (sites.x[0] - request.lower) / 2;
}

double place_between(const Request& request, const Vector& knots) {
  const Sites sites = request.sites();
  int middle = sites.size / 2;
  for (int at = 0, most = -1; at < length(knots); ++at) {
    const int first = sites.below(knots[at]);
    const int last =
        at + 1 < length(knots) ? sites.below(knots[at + 1]) : sites.size + sites.below(knots[0]);
    if (last - first <= most) continue;
    most = last - first;
    middle = (first + most / 2) % sites.size;
  }
  return sites.before(std::max(middle, 1));
}

TurnedRequest::TurnedRequest(const Observations& rows, const Request& original, double cut)
    : original_(original),
      cut_(cut),
      rows_(turn(rows)),
      sample_(rows_, original.degree(), original.control.threads),
      request_(original) {
  Problem& problem = request_.problem;
  request_.lower = cut;
  request_.fixed = forth(original.fixed);
  problem.sample = &sample_;
  problem.upper = original.problem.upper + (cut - original.lower);
  problem.shape = on_cycle(problem.shape, cut, problem.upper);
}

double TurnedRequest::forth(double x) const {
  return x < cut_ ? original_.problem.upper + (x - original_.lower) : x;
}

Observations TurnedRequest::turn(const Observations& rows) {
  auto& [x, y, w] = columns_;
  const int first = rows.position_above(std::nextafter(cut_, -kInfinity), 0);
  for (Vector& column : columns_) column.reserve(rows.size);
  for (int step = 0; step < rows.size; ++step) {
    const int row =
        rows.row_at(step < rows.size - first ? first + step : step - (rows.size - first));
    x.push_back(forth(rows.x[row]));
    y.push_back(rows.y[row]);
    if (rows.w != nullptr) w.push_back(rows.w[row]);
  }
  return {x.data(), y.data(), w.empty() ? nullptr : w.data(), nullptr, rows.size};
}

Vector TurnedRequest::forth(Vector places) const {
  for (double& place : places) place = forth(place);
  std::sort(places.begin(), places.end());
  return places;
}

Vector TurnedRequest::back(Vector places) const {
  const Vector& fixed = original_.fixed;
  const double upper = original_.problem.upper;
  for (double& place : places) {
    if (place < upper) continue;
    const auto same = std::partition_point(fixed.begin(), fixed.end(), [&](double knot) {
      return knot < cut_ && forth(knot) < place;
    });
    const bool is_fixed = same != fixed.end() && forth(*same) == place;
    place = is_fixed ? *same : original_.lower + (place - upper);
  }
  std::sort(places.begin(), places.end());
  return places;
}

Placement TurnedRequest::back(Placement placement) const {
  const int degree = original_.degree();
  placement.tau = clamped_knots(back(interior_knots(placement.tau, degree)), original_.lower,
                                original_.problem.upper, degree);
  placement.breaks = back(std::move(placement.breaks));
  return placement;
}

}  // namespace knotwise
