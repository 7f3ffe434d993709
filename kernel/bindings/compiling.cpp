#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>

#include <algorithm>

#include "bdd/race.hpp"
#include "bdd/rounding.hpp"
#include "bindings/bindings.hpp"

namespace sysrel::bindings {
namespace {

void add_gate(Logic& logic, Gate gate) {
  const auto is_earlier = [&](Literal operand) { return index_of(operand) < logic.size(); };
  require(std::ranges::all_of(gate.operands, is_earlier), "an operand comes after its gate");
  logic.root = literal_of(logic.size());
  logic.gates.push_back(std::move(gate));
}

void bind_logic(nb::module_& module) {
  nb::class_<Logic>(module, "Logic", "Gates over arguments. The root is the last gate, until set.")
      .def(
          "__init__", [](Logic* self, std::uint32_t arity) { new (self) Logic{arity, {}, kTrue}; },
          "arity"_a)
      .def(
          "add_at_least",
          [](Logic& self, std::uint32_t needed, std::vector<Literal> operands) {
            require(needed >= 1 && needed <= operands.size(), "needed is out of range");
            add_gate(self, {Gate::Kind::kAtLeast, needed, std::move(operands), nullptr});
          },
          "needed"_a, "operands"_a)
      .def(
          "add_xor",
          [](Logic& self, std::vector<Literal> operands) {
            add_gate(self, {Gate::Kind::kXor, 0, std::move(operands), nullptr});
          },
          "operands"_a)
      .def(
          "add_table",
          [](Logic& self, std::shared_ptr<Bdd> table, std::vector<Literal> operands) {
            require(table->arity == operands.size(), "the table takes other operands");
            add_gate(self, {Gate::Kind::kTable, 0, std::move(operands), std::move(table)});
          },
          "table"_a, "operands"_a)
      .def(
          "set_root",
          [](Logic& self, Literal root) {
            require(index_of(root) < self.size(), "the root is out of range");
            self.root = root;
          },
          "root"_a);
}

void require_order(const Logic& logic, bdd::Order order) {
  std::ranges::sort(order);
  const bool is_whole =
      order.size() == logic.arity && (order.empty() || order.back() < logic.arity);
  require(is_whole && std::ranges::adjacent_find(order) == order.end(),
          "the order must hold each argument once");
}

using NamedOrders = std::vector<std::pair<std::string, bdd::Order>>;

NamedOrders candidate_orders(const Logic& logic) {
  NamedOrders orders;
  guarded("ordering the blocks", [&] {
    for (auto& [name, order] : bdd::candidate_orders(logic))
      orders.emplace_back(name, std::move(order));
  });
  return orders;
}

void start_race(bdd::Race* self, const Logic& logic, NamedOrders given) {
  std::vector<bdd::NamedOrder> orders;
  for (auto& [name, order] : given) {
    require_order(logic, order);
    orders.push_back({name, std::move(order)});
  }
  new (self) bdd::Race(std::make_shared<const Logic>(logic), std::move(orders));
}

auto rounded_bdd(const Logic& logic, const bdd::Order& order, const Input<double, 2>& guide,
                 double tolerance, bool upwards) {
  require_order(logic, order);
  const std::vector<Chance> chances = chances_for(logic.arity, guide);
  std::shared_ptr<Bdd> bdd;
  guarded("tightening the bounds",
          [&] { bdd = bdd::rounded_bdd(logic, order, chances, tolerance, upwards); });
  return bdd;
}

const Part part([](nb::module_& module) {
  nb::class_<Bdd>(module, "Bdd").def_prop_ro("size", [](const Bdd& self) {
    return self.nodes.size() - 1;
  });
  module.def(
      "threshold_bdd",
      [](std::uint32_t needed, std::uint32_t arity) {
        require(needed >= 1 && needed <= arity, "needed is out of range");
        std::shared_ptr<Bdd> bdd;
        guarded("compiling a voting gate", [&] { bdd = threshold_bdd(needed, arity); });
        return bdd;
      },
      "needed"_a, "arity"_a);
  bind_logic(module);
  module.def("candidate_orders", &candidate_orders, "logic"_a);
  module.def("rounded_bdd", &rounded_bdd, "logic"_a, "order"_a, "guide"_a, "tolerance"_a,
             "upwards"_a);
  nb::class_<bdd::Race>(module, "Race")
      .def("__init__", &start_race, "logic"_a, "orders"_a)
      .def(
          "run",
          [](bdd::Race& self, std::uint64_t limit) {
            std::optional<std::shared_ptr<Bdd>> bdd;
            guarded("building a decision diagram", [&] {
              if (auto whole = self.run(limit)) bdd = whole;
            });
            return bdd;
          },
          "limit"_a)
      .def_prop_ro("work", &bdd::Race::work)
      .def_prop_ro("winner", &bdd::Race::winner);
});

}  // namespace
}  // namespace sysrel::bindings
