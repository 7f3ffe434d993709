// What the bindings of static sampling and of histories share.
#pragma once

#include "bindings/bindings.hpp"
#include "sampling/gates.hpp"

namespace sysrel::bindings {

template <class T>
std::span<const T> span_of(const Input<T, 1>& array) {
  require(reinterpret_cast<std::uintptr_t>(array.data()) % alignof(T) == 0,
          "an array is unaligned");
  return {array.data(), array.size()};
}

// The checked view of an engine.sampling.Gates, which must outlive it.
sampling::Gates gates_of(nb::handle gates);

}  // namespace sysrel::bindings
