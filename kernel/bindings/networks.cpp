#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/tuple.h>

#include "bindings/bindings.hpp"
#include "network/frontier.hpp"

namespace sysrel::bindings {
namespace {

using namespace network;
using SharedBdd = std::shared_ptr<Bdd>;

struct Frontier {
  Graph graph;
  Sweep sweep;
};

// The nodes that fail, then the links that do, are the arguments of the BDD.
void make_frontier(Frontier* self, const std::vector<bool>& node_fails,
                   const std::vector<std::tuple<std::uint32_t, std::uint32_t, bool, bool>>& links,
                   std::vector<std::uint32_t> terminals) {
  Graph graph;
  const auto argument = [&](bool fails) {
    return fails ? static_cast<std::int32_t>(graph.arity++) : kNeverFails;
  };
  for (const bool fails : node_fails) graph.node_arguments.push_back(argument(fails));
  for (const auto& [from, to, one_way, fails] : links) {
    require(from != to && std::max(from, to) < node_fails.size(), "a link is out of range");
    graph.links.push_back({from, to, one_way, argument(fails)});
  }
  require(terminals.size() >= 2, "there must be two terminals");
  for (const std::uint32_t node : terminals) {
    require(node < node_fails.size() && !node_fails[node],
            "a terminal must be a node that never fails");
  }
  graph.terminals = std::move(terminals);
  Sweep sweep;
  guarded("ordering a network", [&] { sweep = find_sweep(graph); });
  new (self) Frontier{std::move(graph), std::move(sweep)};
}

const Part part([](nb::module_& module) {
  nb::class_<Frontier>(module, "Frontier")
      .def("__init__", &make_frontier, "node_fails"_a, "links"_a, "terminals"_a)
      .def_prop_ro("width", [](const Frontier& self) { return self.sweep.width; })
      .def(
          "exact",
          [](const Frontier& self, double most_states) {
            SharedBdd bdd;
            guarded("searching a network",
                    [&] { bdd = exact_bdd(self.graph, self.sweep, most_states); });
            return bdd ? std::optional(bdd) : std::nullopt;
          },
          "most_states"_a)
      .def(
          "bounding",
          [](const Frontier& self, const Input<double, 2>& guide, std::size_t width) {
            const std::vector<Chance> chances = chances_for(self.graph.arity, guide);
            std::pair<SharedBdd, SharedBdd> both;
            guarded("bounding a network",
                    [&] { both = bounding_bdds(self.graph, self.sweep, chances, width); });
            return both.first ? std::optional(both) : std::nullopt;
          },
          "guide"_a, "width"_a);
});

}  // namespace
}  // namespace sysrel::bindings
