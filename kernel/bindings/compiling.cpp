#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>

#include <algorithm>

#include "bdd/race.hpp"
#include "bdd/rounding.hpp"
#include "bdd/truncated.hpp"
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

void start_ladder(bdd::Ladder* self, const Logic& logic, const bdd::Order& order,
                  const Input<double, 2>& guide, bool upwards, double trust) {
  require_order(logic, order);
  require(trust >= 0 && trust <= 1, "the trust is out of range");
  const std::vector<Chance> chances = chances_for(logic.arity, guide);
  guarded("tightening the bounds",
          [&] { new (self) bdd::Ladder(logic, order, chances, upwards, trust); });
}

// `costs` has a row for each argument: the rarity and the order of its being true, then false.
auto truncated_bdd(const Logic& logic, const bdd::Order& order, const Input<double, 2>& costs,
                   double most_rarity, double most_order, bool upwards, std::uint64_t most_work) {
  require_order(logic, order);
  require(costs.shape(0) == logic.arity && costs.shape(1) == 4, "each argument needs four costs");
  std::vector<bdd::Costs> each;
  for (std::size_t row = 0; row < logic.arity; ++row)
    each.push_back({{costs(row, 0), costs(row, 1)}, {costs(row, 2), costs(row, 3)}});
  bdd::Truncated found{};
  guarded("finding the minimal sets", [&] {
    found = bdd::truncated_bdd(logic, order, each, {most_rarity, most_order}, upwards, most_work);
  });
  return std::tuple(found.bdd ? std::optional(found.bdd) : std::nullopt, found.work, found.progress,
                    found.has_rarer);
}

void find_least_costs(const Circuit& circuit, const Input<double, 1>& trusted,
                      Output<double, 1> least, Output<double, 1> outside) {
  require(std::ranges::all_of(circuit.modules, [](auto& each) { return !!each.bdd; }),
          "every module needs a BDD");
  require(trusted.size() == circuit.size() && least.size() == 2 * circuit.size() &&
              outside.size() == circuit.size(),
          "a table has another shape");
  guarded("finding the minimal sets", [&] {
    bdd::find_least_costs(circuit, {trusted.data(), trusted.size()}, {least.data(), least.size()},
                          {outside.data(), outside.size()});
  });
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
  module.def(
      "truncated_bdd", &truncated_bdd, "logic"_a, "order"_a, "costs"_a, "most_rarity"_a,
      "most_order"_a, "upwards"_a, "most_work"_a,
      "The BDD or None, the work, the share that was built, and whether rarity cut it short.");
  module.def("find_least_costs", &find_least_costs, "circuit"_a, "trusted"_a, "least"_a.noconvert(),
             "outside"_a.noconvert());
  nb::class_<bdd::Ladder>(module, "Ladder")
      .def("__init__", &start_ladder, "logic"_a, "order"_a, "guide"_a, "upwards"_a, "trust"_a)
      .def(
          "climb",
          [](bdd::Ladder& self, std::uint64_t work) {
            require(work <= kMostNodes, "the work is out of range");
            std::shared_ptr<Bdd> bdd;
            guarded("tightening the bounds", [&] { bdd = self.climb(work); });
            return bdd;
          },
          "work"_a)
      .def_prop_ro("is_at_top", &bdd::Ladder::is_at_top);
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
      .def_prop_ro("progress", &bdd::Race::progress)
      .def_prop_ro("winner", &bdd::Race::winner);
});

}  // namespace
}  // namespace sysrel::bindings
