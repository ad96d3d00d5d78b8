// The dense border of a Skyline, worked on in blocks. It is rows `start` to the last.
//
// These may be interrupted, so they are not for use within for_each_task().
#ifndef KNOTWISE_LINALG_BORDER_H_
#define KNOTWISE_LINALG_BORDER_H_

#include "linalg/pivot_rule.h"
#include "linalg/skyline.h"

namespace knotwise {

// Completes the factors of a matrix whose band is factored. Returns the row that failed, or -1.
int factor_border(Skyline& matrix, int start, PivotRule& rule);

// Turns the inverse of the band alone into that of the whole, within the envelope.
void invert_border(const Skyline& factors, int start, Skyline& inverse);

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_BORDER_H_
