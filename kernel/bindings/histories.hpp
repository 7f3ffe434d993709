// What the bindings of plain histories and of splitting share.
#pragma once

#include <nanobind/stl/tuple.h>

#include "bindings/sampling.hpp"
#include "sampling/observe.hpp"

namespace sysrel::bindings {

template <class T>
T field(nb::handle record, const char* name) {
  return nb::cast<T>(record.attr(name));
}

template <class Read>
auto each_of(nb::handle records, Read read) {
  std::vector<decltype(read(records))> all;
  for (const nb::handle record : records) all.push_back(read(record));
  return all;
}

// The runs, the steps, and each column's total, spread and largest value.
using Summary = std::tuple<std::uint64_t, std::uint64_t, std::vector<double>>;

inline Summary summarise(const std::function<sampling::Observed()>& observe) {
  sampling::Observed observed;
  guarded("simulating", [&] { observed = observe(); });
  std::vector<double> numbers;
  for (const sampling::Moments& column : observed.columns) {
    numbers.insert(numbers.end(), {column.total(), column.spread(), column.largest()});
  }
  return {observed.runs, observed.steps, numbers};
}

// They name the class Plant, so they are called once that is bound.
void bind_splitting(nb::module_& module);
void bind_ledger(nb::module_& module);

}  // namespace sysrel::bindings
