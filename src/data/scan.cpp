#include "data/scan.h"

#include <algorithm>
#include <cmath>

namespace knotwise {
namespace {

// Sites within this share of the range of each other support no more of a polynomial than one.
constexpr double kResolution = 1e-6;

// How many rows with weight, up to `most`, each lie more than `gap` above the one before.
int count_apart(const Observations& rows, double gap, int most) {
  int count = 0;
  for (int position = 0; position < rows.size && count < most;) {
    if (rows.order != nullptr && position + kRowsAhead < rows.size)
      __builtin_prefetch(rows.x + rows.row_at(position + kRowsAhead));
    if (rows.weight_at(position) == 0) {
      ++position;
    } else {
      ++count;
      position = rows.position_above(rows.x_at(position) + gap, position + 1);
    }
  }
  return count;
}

}  // namespace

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
  int last = rows.size - 1;
  while (last >= 0 && rows.weight_at(last) == 0) --last;
  if (last < 0) return {};
  int first = 0;
  while (rows.weight_at(first) == 0) ++first;
  SiteCount sites{0, rows.x_at(first), rows.x_at(last), 0};
  sites.count = count_apart(rows, 0, SiteCount::kPlenty);
  sites.resolved = count_apart(rows, kResolution * (sites.last - sites.first), kMaxOrder);
  return sites;
}

}  // namespace knotwise
