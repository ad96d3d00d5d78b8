// Adaptive approximation by polynomial pieces (Hu, Kopotun and Yu 2000), with a verified error.
#ifndef KNOTWISE_APPROX_ADAPTIVE_H_
#define KNOTWISE_APPROX_ADAPTIVE_H_

#include "approx/partition.h"
#include "spline/bspline.h"

namespace knotwise::approx {

enum class Scheme { kBalance, kMerge, kDyadic };  // Algorithm II, Algorithm I, the classical one

struct AdaptiveOptions {
  Scheme scheme;
  int degree;
  int pieces;       // the most that the result may have
  int piece_limit;  // the most that Algorithm I may make before it joins them
  double tol;       // for the error over the whole interval; 0 for none
};

struct Approximation {
  Spline spline;  // each break is a knot of multiplicity degree + 1
  std::vector<Piece> pieces;
  Stop stop;
};

// Every piece of the result has a verified error. Always ends.
Approximation approximate(Target& target, const AdaptiveOptions& options);

}  // namespace knotwise::approx

#endif  // KNOTWISE_APPROX_ADAPTIVE_H_
