// How far along a curve its confidence band holds a level: the interval of a root.
#ifndef KNOTWISE_MODEL_BAND_H_
#define KNOTWISE_MODEL_BAND_H_

#include "model/covariance.h"
#include "spline/pieces.h"

namespace knotwise {

// The band of a derivative of one curve, with other parts of the model held at one point. These
// count in the errors, but the level is for the curve alone.
struct Band {
  int term = 0;
  int deriv = 0;
  double level = 0;
  std::vector<Vector> held;  // by term, its variables; empty for one that is left out
  Vector covariates;         // less their origin; none to leave them out
};

// From `start`, where the band is taken to hold the level, at most to `limit`, on either side.
struct Walk {
  double start;
  double limit;
  double reach;  // the half-width of the band, in errors per unit dispersion
};

class BandWalker {
 public:
  // `covariance` must outlive this.
  BandWalker(const Covariance& covariance, const Pieces& curve, Band band);

  // Where the band first leaves the level on each walk; or its limit.
  Vector ends(const std::vector<Walk>& walks) const;

 private:
  // The band holds the level at `inside`. It has left it at `outside`, unless that is the limit.
  struct Bracket {
    double inside;
    double outside;
  };

  Vector distances(const Vector& x) const;
  Bracket bracket(const Walk& walk) const;

  const Covariance& covariance_;
  Pieces pieces_;
  Band band_;
  Vector grid_;
  Vector grid_distances_;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_BAND_H_
