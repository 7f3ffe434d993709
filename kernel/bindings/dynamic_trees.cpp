#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>

#include <algorithm>
#include <cstring>

#include "bindings/bindings.hpp"
#include "dynamic_trees/collocation.hpp"
#include "dynamic_trees/histories.hpp"

namespace sysrel::bindings {
namespace {

namespace trees = dynamic_trees;
using trees::Collocation;
using trees::Kind;
using trees::kPoints;
using trees::Tree;
using Number = trees::Index;
using Numbers = std::vector<Number>;

void check(const Tree& tree) {
  const auto& nodes = tree.nodes;
  require(tree.top < nodes.size(), "the top is out of range");
  std::vector<int> uses(nodes.size());
  for (Number number = 0; number < nodes.size(); ++number) {
    const trees::Node& node = nodes[number];
    const auto are = [&](std::span<const Number> some, Kind kind) {
      return std::ranges::all_of(
          some, [&](Number each) { return each < nodes.size() && nodes[each].kind == kind; });
    };
    const std::span inputs(node.inputs);
    require(std::ranges::all_of(inputs, [&](Number each) { return each < number; }) &&
                inputs.empty() == (node.kind == Kind::kEvent) && are(node.wakers, Kind::kUnit),
            "a node has the wrong inputs");
    require(node.kind != Kind::kEvent || node.count <= trees::kMostStages, "too many stages");
    require(node.kind != Kind::kPlace || are(inputs, Kind::kUnit), "a place holds no unit");
    require(node.kind != Kind::kDependency || are(inputs.subspan(1), Kind::kEvent),
            "a dependent is no event");
    require(node.kind != Kind::kSequence || inputs.size() > 1, "a sequence has one member");
    if (node.kind != Kind::kSpare) continue;
    require(node.count <= inputs.size() && are(inputs.first(node.count), Kind::kPlace) &&
                are(inputs.first(inputs.size() - 1), Kind::kPlace),
            "a spare gate lacks a place");
    for (const Number each : inputs) ++uses[each];
  }
  for (Number number = 0; number < nodes.size(); ++number) {
    require(nodes[number].kind != Kind::kPlace || uses[number] == 1, "a place has no one gate");
  }
}

void make_tree(Tree* self, nb::handle nodes, Number top) {
  Tree tree{{}, top};
  for (const nb::handle each : nodes) {
    const int kind = nb::cast<int>(each[0]);
    require(kind >= 0 && kind <= static_cast<int>(Kind::kDependency), "no such kind of node");
    tree.nodes.push_back(
        {static_cast<Kind>(kind), nb::cast<Number>(each[1]), nb::cast<Numbers>(each[2]),
         nb::cast<Numbers>(each[3]), nb::cast<double>(each[4]), nb::cast<double>(each[5]),
         nb::cast<double>(each[6]), nb::cast<double>(each[7]), nb::cast<Number>(each[8])});
  }
  check(tree);
  new (self) Tree(std::move(tree));
}

template <class T>
nb::bytes bytes_of(const T& buffer) {
  return nb::bytes(static_cast<const void*>(buffer.data()), buffer.size() * sizeof(buffer[0]));
}

trees::State state_of(const Tree& tree, const nb::bytes& bytes) {
  require(bytes.size() == tree.nodes.size(), "the state is of another tree");
  const auto* first = static_cast<const std::uint8_t*>(bytes.data());
  return {first, first + bytes.size()};
}

// The rules of one tree, kept for many single steps.
struct Stepper {
  explicit Stepper(const Tree& given) : tree(given), rules(tree) {}
  Tree tree;
  trees::Rules rules;
};

using Outcomes = std::vector<std::pair<nb::bytes, double>>;

Outcomes after(Stepper& self, const std::optional<nb::bytes>& before, const Numbers& events,
               bool forgets) {
  for (const Number each : events) {
    require(std::ranges::binary_search(self.rules.events(), each), "no such event");
  }
  Outcomes found;
  trees::Tosses tosses;
  tosses.each([&](const trees::Coin& coin) {
    trees::State state;
    if (!before) {
      self.rules.start(state, events, coin);
    } else if (!self.rules.fail(state = state_of(self.tree, *before), events, coin)) {
      return;
    }
    if (forgets) self.rules.forget(state);
    found.emplace_back(bytes_of(state), tosses.weight);
  });
  return found;
}

std::optional<Collocation> explore(const Tree& self, bool forgets, std::vector<trees::Swap> swaps,
                                   std::size_t most_states, double most_work) {
  for (const auto& swap : swaps) {
    require(std::ranges::is_sorted(swap), "a swap is out of order");
    for (const auto& [one, other] : swap) {
      require(one < other && other < self.nodes.size(), "a swap is out of range");
    }
  }
  std::optional<Collocation> found;
  guarded("building a state graph", [&] {
    auto chain = trees::explore(self, {forgets, std::move(swaps), most_states, most_work});
    if (chain) found.emplace(std::move(*chain));
  });
  return found;
}

void advance(const Collocation& self, Input<double, 2> slopes, Input<double, 2> hazards,
             Output<double, 1> states, Output<double, 2> masses) {
  const trees::Chain& chain = self.chain();
  require(slopes.shape(0) == kPoints && slopes.shape(1) == kPoints && hazards.shape(1) == kPoints &&
              masses.size() * sizeof(double) == sizeof(trees::Masses) &&
              states.size() == chain.start.size(),
          "a table has the wrong shape");
  require(std::ranges::all_of(chain.clocks, [&](Number each) { return each < hazards.shape(0); }),
          "a clock has no hazard");
  trees::Matrix matrix;
  std::vector<trees::Values> rows(hazards.shape(0));
  std::memcpy(matrix.data(), slopes.data(), sizeof matrix);
  std::memcpy(rows.data(), hazards.data(), hazards.size() * sizeof(double));
  guarded("solving a state graph", [&] {
    const trees::Masses found = self.advance(matrix, rows, {states.data(), states.size()});
    std::memcpy(masses.data(), &found, sizeof found);
  });
}

void simulate(const Tree& self, Output<double, 2> running, Output<double, 2> waiting,
              std::uint64_t seed, Output<double, 1> lives) {
  const auto events =
      static_cast<std::size_t>(std::ranges::count(self.nodes, Kind::kEvent, &trees::Node::kind));
  require(running.size() == lives.size() * events && waiting.size() == running.size(),
          "a table has the wrong shape");
  guarded("simulating", [&] {
    trees::simulate(self, {running.data(), running.size()}, {waiting.data(), waiting.size()}, seed,
                    {lives.data(), lives.size()});
  });
}

const Part part([](nb::module_& module) {
  nb::class_<Collocation>(module, "AcyclicChain")
      .def("start", [](const Collocation& self) { return bytes_of(self.chain().start); })
      .def("clocks", [](const Collocation& self) { return bytes_of(self.chain().clocks); })
      .def("transitions",
           [](const Collocation& self) {
             const trees::Chain& chain = self.chain();
             return std::vector{bytes_of(chain.sources), bytes_of(chain.targets),
                                bytes_of(chain.rates)};
           })
      .def("advance", &advance, "slopes"_a, "hazards"_a, "states"_a.noconvert(),
           "masses"_a.noconvert())
      .def("limit", &Collocation::limit);
  nb::class_<Tree>(module, "DynamicTree")
      .def("__init__", &make_tree, "nodes"_a, "top"_a)
      .def("explore", &explore, "forgets"_a, "swaps"_a, "most_states"_a, "most_work"_a)
      .def("simulate", &simulate, "running"_a.noconvert(), "waiting"_a.noconvert(), "seed"_a,
           "lives"_a.noconvert());
  nb::class_<Stepper>(module, "TreeStepper")
      .def(nb::init<const Tree&>(), "tree"_a)
      .def("after", &after, "state"_a.none(), "events"_a, "forgets"_a)
      .def(
          "paces",
          [](Stepper& self, const nb::bytes& state) {
            return bytes_of(self.rules.paces(state_of(self.tree, state)));
          },
          "state"_a);
});

}  // namespace
}  // namespace sysrel::bindings
