// What the files that bind the kernel to Python share.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/shared_ptr.h>
#include <nanobind/stl/vector.h>

#include "circuit.hpp"

namespace sysrel::bindings {

namespace nb = nanobind;
using namespace nb::literals;

template <class T, std::size_t Dimensions>
using Input = nb::ndarray<const T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;
template <class T, std::size_t Dimensions>
using Output = nb::ndarray<T, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

// Runs `work` without the GIL and under the caller's budget of time and memory. `doing` completes
// "the time limit passed while ...", and is shown as progress.
void guarded(const char* doing, const std::function<void()>& work);

// Raises ValueError, which marks a fault of the calling Python code and not of the user.
inline void require(bool condition, const char* message) {
  if (!condition) throw nb::value_error(message);
}

// Checks that the tables fit each other and the circuit.
Cases cases_for(const Circuit& circuit, const Input<double, 2>& yes, const Input<double, 2>& no,
                const Input<std::uint32_t, 1>& rows);

// From a table with a row (true, false) for each of `count` arguments.
std::vector<Chance> chances_for(std::size_t count, const Input<double, 2>& table);

// Each file of bindings defines one static Part, which adds its names to the module.
struct Part {
  explicit Part(void (*bind)(nb::module_&));
};

}  // namespace sysrel::bindings
