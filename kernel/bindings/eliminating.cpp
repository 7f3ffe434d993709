#include <algorithm>

#include "bindings/bindings.hpp"
#include "elimination/eliminator.hpp"

namespace sysrel::bindings {
namespace {

using namespace elimination;

// A fixed number, so that the tree does not depend on the machine.
constexpr std::size_t kSearches = 2;

Tree search(const Logic& logic, double effort, std::uint32_t most_width, std::uint64_t seed) {
  require(!logic.gates.empty() && std::ranges::all_of(logic.gates, &Gate::is_and),
          "only AND gates are allowed");
  require(logic.root == literal_of(logic.size() - 1), "the root must be the last gate");
  for (const Gate& gate : logic.gates)
    require(std::ranges::min(gate.operands) > kFalse, "an operand is constant");
  std::vector<Tree> trees(kSearches);
  guarded("ordering the elimination", [&] {
    parallel_for(kSearches, [&](std::size_t i) {
      trees[i] = find_tree(logic, effort, most_width, seed * kSearches + i);
    });
  });
  return std::move(*std::ranges::min_element(
      trees, {}, [&](const Tree& tree) { return std::pair(tree.width > most_width, tree.cost); }));
}

const Part part([](nb::module_& module) {
  nb::class_<Tree>(module, "EliminationTree")
      .def_ro("width", &Tree::width)
      .def_ro("cost", &Tree::cost)
      .def_prop_ro("conditioned", [](const Tree& self) { return self.conditioned.size(); })
      .def("solver", [](const Tree& self) {
        require(self.width <= kMostWidth, "the tree is too wide");
        std::shared_ptr<Solver> solver;
        guarded("planning the elimination", [&] { solver = std::make_shared<Eliminator>(self); });
        return solver;
      });
  module.def("find_elimination_tree", &search, "logic"_a, "effort"_a, "most_width"_a, "seed"_a);
});

}  // namespace
}  // namespace sysrel::bindings
