// The knots of a path, in the way that its task asks for.
//
// They are first placed at the starting parameters, as those of any responses that share them. Free
// parameters then let fewer knots do, or the same number do better.
#ifndef KNOTWISE_PATH_SEARCH_H_
#define KNOTWISE_PATH_SEARCH_H_

#include "path/state.h"

namespace knotwise {

// The points must have a root mean square distance of about 1 from their centre.
PathState search_path(const PathProblem& problem, const Vector& t);

}  // namespace knotwise

#endif  // KNOTWISE_PATH_SEARCH_H_
