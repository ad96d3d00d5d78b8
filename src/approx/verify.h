// The error of a finished spline, measured on points that played no part in making it.
#ifndef KNOTWISE_APPROX_VERIFY_H_
#define KNOTWISE_APPROX_VERIFY_H_

#include "approx/target.h"
#include "spline/pieces.h"

namespace knotwise::approx {

struct Measured {
  double error = 0;
  Sample worst;         // where the residual is largest
  double rounding = 0;  // an error up to this is not worth lowering
};

// The errors of the pieces `which`. Each piece is cut into panels, and a panel is cut again while
// it could hide a higher peak or its integral is in doubt. Peaks below both `tol` (0 if there
// is none) and the highest one are not pursued. Each round of cuts calls the function once.
std::vector<Measured> measure_errors(Target& target, const Pieces& spline, const Indices& which,
                                     double tol);

}  // namespace knotwise::approx

#endif  // KNOTWISE_APPROX_VERIFY_H_
