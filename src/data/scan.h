// Single passes over a column that answer all the questions that input checking has about it.
#ifndef KNOTWISE_DATA_SCAN_H_
#define KNOTWISE_DATA_SCAN_H_

#include <cstddef>

#include "base/basics.h"
#include "data/observations.h"

namespace knotwise {

struct Scan {
  double least = kInfinity;  // both are NaN if any value is
  double greatest = -kInfinity;
  bool sorted = true;
};

Scan scan(const double* values, std::ptrdiff_t size);

// The distinct x that have positive weight.
struct SiteCount {
  // More than the given and the placed knots together can need. Going on would take a pass over
  // all rows, which is slow if they are shuffled.
  static constexpr int kPlenty = 250000;

  int count = 0;  // up to kPlenty
  double first = 0;
  double last = 0;
  int resolved = 0;  // up to kMaxOrder: those that are apart by more than a millionth of the range
};

SiteCount count_sites(const Observations& rows);

}  // namespace knotwise

#endif  // KNOTWISE_DATA_SCAN_H_
