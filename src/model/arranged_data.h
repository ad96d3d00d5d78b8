// The data of a model, with the rows in the order in which its fit works on them.
//
// That is the order of the first variable, which can then be read straight through. A search can
// turn on the last digit of a sum, so in small data the ties are put in an order of their own too,
// and the order in which the rows came has no say at all.
#ifndef KNOTWISE_MODEL_ARRANGED_DATA_H_
#define KNOTWISE_MODEL_ARRANGED_DATA_H_

#include "model/loss.h"

namespace knotwise {

// Whether the working problem of the model's one term is the model itself.
bool is_direct(const Data& data, int terms, const Loss& loss);

class ArrangedData {
 public:
  // The arrays that `data` views must outlive this.
  ArrangedData(const Data& data, int terms, const Loss& loss, int threads);
  ArrangedData(const ArrangedData&) = delete;
  ArrangedData& operator=(const ArrangedData&) = delete;

  const Data& data() const { return data_; }

 private:
  void copy_columns(const int* order, int threads);
  void renumber_orders(const int* order, int threads);

  Data data_;
  Indices own_order_;
  std::vector<Vector> columns_;
  std::vector<Indices> orders_;
};

}  // namespace knotwise

#endif  // KNOTWISE_MODEL_ARRANGED_DATA_H_
