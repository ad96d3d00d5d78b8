#include "data/scan.h"

#include <algorithm>
#include <cmath>

namespace knotwise {

Scan scan(const double* values, std::ptrdiff_t size) {
  Scan found;
  std::ptrdiff_t rising = std::min<std::ptrdiff_t>(size, 1);
  while (rising < size && values[rising] >= values[rising - 1]) ++rising;
  found.sorted = rising == size;
  if (found.sorted && size > 0) return {values[0], values[size - 1], true};
  // Four running extremes, so that no comparison waits for the one before.
  constexpr int kLanes = 4;
  double least[kLanes] = {kInfinity, kInfinity, kInfinity, kInfinity};
  double greatest[kLanes] = {-kInfinity, -kInfinity, -kInfinity, -kInfinity};
  bool missing = false;
  const auto visit = [&](int lane, double value) {
    least[lane] = value < least[lane] ? value : least[lane];
    greatest[lane] = value > greatest[lane] ? value : greatest[lane];
    missing |= std::isnan(value);
  };
  std::ptrdiff_t i = 0;
  for (; i + kLanes <= size; i += kLanes) {
    KNOTWISE_UNROLL
    for (int lane = 0; lane < kLanes; ++lane) visit(lane, values[i + lane]);
  }
  for (; i < size; ++i) visit(0, values[i]);
  const double unknown = std::numeric_limits<double>::quiet_NaN();
  found.least = missing ? unknown : *std::min_element(least, least + kLanes);
  found.greatest = missing ? unknown : *std::max_element(greatest, greatest + kLanes);
  return found;
}

SiteCount count_sites(const Observations& rows) {
  SiteCount sites;
  double previous = -kInfinity;
  int count = 0;
  for (int position = 0; position < rows.size; ++position) {
    const int row = rows.row_at(position);
    if (rows.w != nullptr && rows.w[row] == 0) continue;
    if (count == 0) sites.first = rows.x[row];
    count += rows.x[row] > previous ? 1 : 0;
    previous = rows.x[row];
  }
  sites.count = count;
  sites.last = previous;
  double next = sites.first;
  for (int position = 0; position < rows.size && sites.resolved < kMaxOrder; ++position) {
    const int row = rows.row_at(position);
    if ((rows.w != nullptr && rows.w[row] == 0) || rows.x[row] < next) continue;
    ++sites.resolved;
    next = std::nextafter(rows.x[row] + 1e-6 * (sites.last - sites.first), kInfinity);
  }
  return sites;
}

}  // namespace knotwise
