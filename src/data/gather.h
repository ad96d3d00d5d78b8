// From rows in any order to distinct rising sites.
#ifndef KNOTWISE_DATA_GATHER_H_
#define KNOTWISE_DATA_GATHER_H_

#include <vector>

#include "base/buffer.h"
#include "data/observations.h"

namespace knotwise {

// A site with several rows.
struct Tie {
  int site = 0;
  int rows = 1;
  double scatter = 0;  // the sum of their squares about its mean
};

struct Gathered {
  Buffer<double> x;
  Buffer<double> y;  // the weighted mean of a site's rows
  Buffer<double> w;  // their total weight; null if there are neither weights nor ties
  std::vector<Tie> ties;
  int size = 0;
  int rows = 0;        // those with weight; the others are left out
  double scatter = 0;  // the sum of squares of tied rows about their sites
};

Gathered gather_sites(const Observations& rows, int threads);

}  // namespace knotwise

#endif  // KNOTWISE_DATA_GATHER_H_
