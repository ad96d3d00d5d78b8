// The quick way to the active set of a banded program: change many rows at once.
//
// It ends within a few rounds from a good guess, and mostly does from none, but it can go round.
#ifndef KNOTWISE_LINALG_BLOCK_PIVOTING_H_
#define KNOTWISE_LINALG_BLOCK_PIVOTING_H_

#include "linalg/working_set.h"

namespace knotwise {

// Starts from the rows that `set` holds, which must be rising. True if it leaves the active set.
bool pivot_in_blocks(const Program& program, WorkingSet& set);

}  // namespace knotwise

#endif  // KNOTWISE_LINALG_BLOCK_PIVOTING_H_
