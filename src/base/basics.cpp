#include "base/basics.h"

#include <stdexcept>

namespace knotwise {

void refuse_order() { throw std::invalid_argument("the degree must be between 0 and 7"); }

}  // namespace knotwise
