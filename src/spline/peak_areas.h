// The areas of peaks above their background.
//
// A peak's baseline is the line that a thread, pulled tight from below, makes under its top. The
// thread is held at two feet, which move outwards for as long as they take in tails and not the
// bulge of the background. Peaks that run into each other share a thread, and part at their valley.
#ifndef KNOTWISE_SPLINE_PEAK_AREAS_H_
#define KNOTWISE_SPLINE_PEAK_AREAS_H_

#include "spline/summits.h"

namespace knotwise {

// `summits` are those, in order, that count as peaks. Any other is part of the peak it stands on.
Vector peak_areas(const Trace& trace, const std::vector<Summit>& summits);

}  // namespace knotwise

#endif  // KNOTWISE_SPLINE_PEAK_AREAS_H_
