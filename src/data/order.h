// Sorting the rows by x, in time linear in their number.
#ifndef KNOTWISE_DATA_ORDER_H_
#define KNOTWISE_DATA_ORDER_H_

namespace knotwise {

// Writes to order[0, n) the rows, counted from 1, by rising x; tied rows keep their order, and -0
// ties with 0. No x may be NaN.
void order_rows(const double* x, int n, int threads, int* order);

}  // namespace knotwise

#endif  // KNOTWISE_DATA_ORDER_H_
