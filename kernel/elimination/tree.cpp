#include "elimination/tree.hpp"

#include "elimination/annealer.hpp"

namespace sysrel::elimination {
namespace {

// Inverse temperatures. Hotter than kHot a tree becomes random; colder than kCold it stays fixed.
constexpr double kHot = 1.1, kWarm = 2.5, kCold = 7;
constexpr std::size_t kMostConditioned = 24;
// Work that takes longer than this is cut into enough pieces to share between cores.
constexpr double kCostWorthSharing = 1e8;
constexpr std::size_t kConditionedToShare = 3;

void lay_out_leaves(const Logic& logic, Tree& tree) {
  tree.first_product = static_cast<std::uint32_t>(logic.size());
  tree.root_net = index_of(logic.root);
  for (std::uint32_t index = 1; index < logic.size(); ++index) {
    if (!logic.is_gate(index)) {
      tree.leaves.push_back({Leaf::Kind::kArgument, index});
      continue;
    }
    const std::uint32_t product = tree.first_product + index;
    tree.leaves.push_back({Leaf::Kind::kResult, index, product});
    for (const Literal operand : logic.gate(index).operands) {
      tree.leaves.push_back({Leaf::Kind::kOperand, index_of(operand), product, (operand & 1) != 0});
    }
  }
}

}  // namespace

Tree find_tree(const Logic& logic, double effort, std::uint32_t most_width, std::uint64_t seed) {
  Tree tree;
  Random random(seed);
  lay_out_leaves(logic, tree);
  Forest forest(tree);
  forest.absorb_small();
  std::vector<std::uint32_t> bases = forest.tables();
  const std::size_t first_join = tree.joins.size();
  forest.join_greedily(random);

  Annealer annealer(tree, forest, std::move(bases), first_join);
  annealer.anneal(effort, kHot, kCold, random);
  const bool is_shared = annealer.total() > kCostWorthSharing;
  const auto needs_conditioning = [&] {
    const std::size_t count = tree.conditioned.size();
    if (annealer.width() + count > most_width + kMostConditioned) return false;
    return annealer.width() > most_width || (is_shared && count < kConditionedToShare);
  };
  while (needs_conditioning() && annealer.condition())
    annealer.anneal(effort / 20, kWarm, kCold, random);
  annealer.write_back();
  return tree;
}

}  // namespace sysrel::elimination
