// Room for long arrays that are written before they are read.
#ifndef KNOTWISE_BASE_BUFFER_H_
#define KNOTWISE_BASE_BUFFER_H_

#include <cstddef>
#include <memory>

namespace knotwise {

template <class Value>
using Buffer = std::unique_ptr<Value[]>;

// The values are not set. A page thus takes neither time nor memory until a thread writes to it.
template <class Value>
Buffer<Value> make_buffer(std::size_t size) {
  return Buffer<Value>(new Value[size]);
}

}  // namespace knotwise

#endif  // KNOTWISE_BASE_BUFFER_H_
