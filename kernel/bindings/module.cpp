#include "bindings/bindings.hpp"

namespace sysrel::bindings {
namespace {

std::vector<void (*)(nb::module_&)>& parts() {
  static std::vector<void (*)(nb::module_&)> all;
  return all;
}

}  // namespace

Part::Part(void (*bind)(nb::module_&)) { parts().push_back(bind); }

void guarded(const char* doing, const std::function<void()>& work) {
  const nb::module_ budget = nb::module_::import_("sysrel.budget");
  const nb::object limits = budget.attr("current")();
  // Small work under no stated limit never asks how much memory is free.
  const std::int64_t granted = limits.attr("memory").is_none() ? std::int64_t{32} << 20 : 0;
  const auto room = [&] {
    const nb::gil_scoped_acquire with_python;
    const auto left = nb::cast<std::int64_t>(limits.attr("bytes_left")());
    // The allocator's own overhead and small containers are not metered.
    return left - left / 8;
  };
  const auto poll = [&](double done) {
    const nb::gil_scoped_acquire with_python;
    if (PyErr_CheckSignals() != 0) throw nb::python_error();
    budget.attr("checkpoint")(doing, done < 0 ? nb::none() : nb::cast(done));
  };
  try {
    const Guard guard(granted, room, nb::cast<unsigned>(budget.attr("cores")()), poll);
    const nb::gil_scoped_release without_python;
    work();
  } catch (const std::bad_alloc&) {
    const nb::object error = budget.attr("out_of_memory")(doing);
    PyErr_SetObject(error.type().ptr(), error.ptr());
    throw nb::python_error();
  }
}

}  // namespace sysrel::bindings

NB_MODULE(_kernel, module) {
  nanobind::set_leak_warnings(false);
  for (const auto bind : sysrel::bindings::parts()) bind(module);
}
