#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include <algorithm>

#include "bindings/bindings.hpp"

namespace sysrel::bindings {

Cases cases_for(const Circuit& circuit, const Input<double, 2>& yes, const Input<double, 2>& no,
                const Input<std::uint32_t, 1>& rows) {
  require(yes.shape(0) == no.shape(0) && yes.shape(1) == no.shape(1), "the tables differ in shape");
  require(rows.size() == circuit.inputs, "each input needs a row");
  const auto in_table = [&](std::uint32_t row) { return row < yes.shape(0); };
  require(std::all_of(rows.data(), rows.data() + rows.size(), in_table), "a row is out of range");
  return {yes.data(), no.data(), rows.data(), yes.shape(1)};
}

std::vector<Chance> chances_for(std::size_t count, const Input<double, 2>& table) {
  require(table.shape(0) == count && table.shape(1) == 2, "each argument needs two probabilities");
  std::vector<Chance> chances;
  for (std::size_t row = 0; row < count; ++row) chances.push_back({table(row, 0), table(row, 1)});
  return chances;
}

namespace {

using Table = Input<double, 2>;
using Rows = Input<std::uint32_t, 1>;

Literal add_module(Circuit& circuit, Module module, const std::vector<Literal>& arguments) {
  const auto is_earlier = [&](Literal each) { return index_of(each) < circuit.size(); };
  require(std::ranges::all_of(arguments, is_earlier), "an argument comes after its module");
  module.begin = static_cast<std::uint32_t>(circuit.arguments.size());
  circuit.arguments.insert(circuit.arguments.end(), arguments.begin(), arguments.end());
  module.end = static_cast<std::uint32_t>(circuit.arguments.size());
  circuit.modules.push_back(std::move(module));
  return literal_of(circuit.size() - 1);
}

std::pair<double, double> evaluate_one(const Circuit& circuit,
                                       const std::vector<std::pair<double, double>>& chances) {
  require(chances.size() == circuit.inputs, "each input needs two probabilities");
  std::vector<double> yes, no;
  std::vector<std::uint32_t> rows;
  for (const auto& [holds, fails] : chances) {
    rows.push_back(static_cast<std::uint32_t>(rows.size()));
    yes.push_back(holds);
    no.push_back(fails);
  }
  const Cases cases{yes.data(), no.data(), rows.data(), 1};
  std::pair<double, double> result;
  guarded("evaluating",
          [&] { evaluate(circuit, cases, Path::kScalar, &result.first, &result.second); });
  return result;
}

void bind_assembly(nb::class_<Circuit>& circuit) {
  circuit
      .def(
          "__init__",
          [](Circuit* self, std::uint32_t inputs) { new (self) Circuit{inputs, {}, {}, kTrue}; },
          "inputs"_a)
      .def(
          "add_bdd",
          [](Circuit& self, std::shared_ptr<Bdd> bdd, const std::vector<Literal>& arguments) {
            require(bdd->arity == arguments.size(), "the BDD takes other arguments");
            return add_module(self, {std::move(bdd), nullptr, 0, 0}, arguments);
          },
          "bdd"_a, "arguments"_a)
      .def(
          "add_solver",
          [](Circuit& self, std::shared_ptr<Solver> solver, const std::vector<Literal>& arguments) {
            return add_module(self, {nullptr, std::move(solver), 0, 0}, arguments);
          },
          "solver"_a, "arguments"_a)
      .def(
          "with_bdd",
          [](Circuit self, Literal module, std::shared_ptr<Bdd> bdd) {
            require(index_of(module) > self.inputs && index_of(module) < self.size(),
                    "the module is out of range");
            Module& old = self.modules[index_of(module) - self.index_of_module(0)];
            require(bdd->arity == old.end - old.begin, "the BDD takes other arguments");
            old = {std::move(bdd), nullptr, old.begin, old.end};
            return self;
          },
          "module"_a, "bdd"_a, "A copy in which the module with this literal has another BDD.")
      .def(
          "set_root",
          [](Circuit& self, Literal root) {
            require(index_of(root) < self.size(), "the root is out of range");
            self.root = root;
          },
          "root"_a)
      .def_ro("inputs", &Circuit::inputs)
      .def_prop_ro("node_count", &Circuit::node_count);
}

const Part part([](nb::module_& module) {
  nb::enum_<Path>(module, "Path")
      .value("SCALAR", Path::kScalar)
      .value("PORTABLE", Path::kPortable)
      .value("AVX2", Path::kAvx2);
  module.def("best_path", &best_path);
  nb::class_<Solver>(module, "Solver");

  nb::class_<Circuit> circuit(module, "Circuit");
  bind_assembly(circuit);
  circuit.def_prop_ro("size", &Circuit::size);
  circuit.def("evaluate_one", &evaluate_one, "chances"_a);
  circuit.def(
      "evaluate_all",
      [](const Circuit& self, Table yes, Table no, Rows rows, Output<double, 1> out) {
        const Cases cases = cases_for(self, yes, no, rows);
        require(cases.columns > 0 && out.size() == 2 * self.size(), "the output has another shape");
        guarded("evaluating", [&] { evaluate_all(self, cases, out.data()); });
      },
      "yes"_a, "no"_a, "rows"_a, "out"_a.noconvert());
  circuit.def(
      "evaluate",
      [](const Circuit& self, Table yes, Table no, Rows rows, Path path, Output<double, 2> out) {
        const Cases cases = cases_for(self, yes, no, rows);
        require(out.shape(0) == 2 && out.shape(1) == cases.columns, "the output has another shape");
        guarded("evaluating", [&] {
          evaluate(self, cases, std::min(path, best_path()), out.data(),
                   out.data() + cases.columns);
        });
      },
      "yes"_a, "no"_a, "rows"_a, "path"_a, "out"_a.noconvert());
  circuit.def(
      "differentiate",
      [](const Circuit& self, Table yes, Table no, Rows rows, Path path, Output<double, 2> out,
         std::optional<Output<double, 2>> doubts) {
        const Cases cases = cases_for(self, yes, no, rows);
        require(out.shape(0) == self.inputs && out.shape(1) == cases.columns &&
                    (!doubts || doubts->size() == out.size()),
                "the output has another shape");
        guarded("finding importances", [&] {
          differentiate(self, cases, std::min(path, best_path()), out.data(),
                        doubts ? doubts->data() : nullptr);
        });
      },
      "yes"_a, "no"_a, "rows"_a, "path"_a, "out"_a.noconvert(),
      "doubts"_a.noconvert() = nb::none());
  circuit.def(
      "weighted_slope",
      [](const Circuit& self, Table yes, Table no, Rows rows, Table weights, Path path,
         Output<double, 1> out) {
        const Cases cases = cases_for(self, yes, no, rows);
        require(weights.size() == yes.size() && out.size() == cases.columns,
                "a table has another shape");
        guarded("finding the failure rate", [&] {
          weighted_slope(self, cases, weights.data(), std::min(path, best_path()), out.data());
        });
      },
      "yes"_a, "no"_a, "rows"_a, "weights"_a, "path"_a, "out"_a.noconvert());
});

}  // namespace
}  // namespace sysrel::bindings
