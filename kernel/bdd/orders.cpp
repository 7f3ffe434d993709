#include "bdd/orders.hpp"

#include <algorithm>
#include <bit>

namespace sysrel::bdd {
namespace {

constexpr double kMostRerankingSteps = 5e7;

using Rank = std::pair<double, double>;

// How many leaves each node would have if the logic were written out as a tree.
std::vector<double> leaf_counts(const Logic& logic) {
  std::vector<double> leaves(logic.size(), 1);
  for (std::size_t index = logic.arity + 1; index < logic.size(); ++index) {
    double sum = 0;
    for (const Literal operand : logic.gate(index).operands) sum += leaves[index_of(operand)];
    leaves[index] = std::min(sum, 1e300);
  }
  return leaves;
}

// How many different arguments each node depends on.
std::vector<double> support_sizes(const Logic& logic) {
  std::vector<double> sizes(logic.size());
  std::vector<std::uint64_t> masks(logic.size());
  for (std::uint32_t first = 1; first <= logic.arity; first += 64) {
    checkpoint();
    for (std::size_t index = 1; index < logic.size(); ++index) {
      std::uint64_t mask = 0;
      if (logic.is_gate(index)) {
        for (const Literal operand : logic.gate(index).operands) mask |= masks[index_of(operand)];
      } else if (index - first < 64) {
        mask = std::uint64_t{1} << (index - first);
      }
      masks[index] = mask;
      sizes[index] += std::popcount(mask);
    }
  }
  return sizes;
}

// The arguments in depth-first order from the root. The operand of least rank is visited first.
Order depth_first(const Logic& logic, const std::vector<Rank>& rank) {
  Order order;
  std::vector<bool> seen(logic.size());
  seen[0] = true;
  std::vector<std::uint32_t> stack{index_of(logic.root)}, operands;
  while (!stack.empty()) {
    const std::uint32_t index = stack.back();
    stack.pop_back();
    if (seen[index]) continue;
    seen[index] = true;
    if (!logic.is_gate(index)) {
      order.push_back(index - 1);
      continue;
    }
    const Gate& gate = logic.gate(index);
    operands.clear();
    if (gate.table) {
      // Keep the order of a table's operands: in another order its BDD may be much larger.
      for (const Level& level : gate.table->levels) {
        stack.push_back(index_of(gate.operands[level.argument]));
      }
      continue;
    }
    for (const Literal operand : gate.operands) operands.push_back(index_of(operand));
    std::ranges::stable_sort(operands, {}, [&](std::uint32_t each) { return rank[each]; });
    stack.insert(stack.end(), operands.rbegin(), operands.rend());
  }
  for (std::uint32_t argument = 0; argument < logic.arity; ++argument) {
    if (!seen[argument + 1]) order.push_back(argument);
  }
  return order;
}

// Spreads a weight of 1 from the root down to the arguments, removes the heaviest, and repeats.
Order reranked(const Logic& logic) {
  Order order;
  std::vector<std::uint32_t> open_operands(logic.size(), 1);
  open_operands[0] = 0;
  std::vector<double> weight;
  while (order.size() < logic.arity) {
    checkpoint();
    for (std::size_t index = logic.arity + 1; index < logic.size(); ++index) {
      if (!open_operands[index]) continue;
      open_operands[index] = 0;
      for (const Literal operand : logic.gate(index).operands) {
        open_operands[index] += open_operands[index_of(operand)] > 0;
      }
    }
    weight.assign(logic.size(), 0);
    weight[index_of(logic.root)] = 1;
    for (std::size_t index = logic.size() - 1; logic.is_gate(index); --index) {
      if (!open_operands[index]) continue;
      const double share = weight[index] / open_operands[index];
      for (const Literal operand : logic.gate(index).operands) weight[index_of(operand)] += share;
    }
    std::uint32_t best = 0;
    for (std::uint32_t index = 1; index <= logic.arity; ++index) {
      if (open_operands[index] && (!best || weight[index] > weight[best])) best = index;
    }
    open_operands[best] = 0;
    order.push_back(best - 1);
  }
  return order;
}

}  // namespace

std::vector<NamedOrder> candidate_orders(const Logic& logic) {
  std::vector<NamedOrder> orders;
  const auto offer = [&](const char* name, Order order) {
    if (std::ranges::count(orders, order, &NamedOrder::order)) return;
    orders.push_back({name, std::move(order)});
  };
  std::vector<double> uses(logic.size());
  double edges = 0;
  for (const Gate& gate : logic.gates) {
    for (const Literal operand : gate.operands) ++uses[index_of(operand)], ++edges;
  }
  const std::vector<double> leaves = leaf_counts(logic);
  const bool is_modest = edges * logic.arity <= kMostRerankingSteps;
  const std::vector<double> support = is_modest ? support_sizes(logic) : leaves;
  const auto walk = [&](const char* name, auto rank_of) {
    std::vector<Rank> ranks;
    for (std::size_t index = 0; index < logic.size(); ++index) ranks.push_back(rank_of(index));
    offer(name, depth_first(logic, ranks));
  };
  walk("arguments, then the widest gate first", [&](std::size_t i) {
    return Rank(logic.is_gate(i), logic.is_gate(i) ? -support[i] : -uses[i]);
  });
  walk("heaviest operand first", [&](std::size_t i) { return Rank(-leaves[i], -uses[i]); });
  walk("lightest operand first", [&](std::size_t i) { return Rank(leaves[i], -uses[i]); });
  walk("most shared operand first", [&](std::size_t i) { return Rank(-uses[i], support[i]); });
  if (is_modest) offer("weight from the top", reranked(logic));
  walk("as written", [](std::size_t) { return Rank(0, 0); });
  return orders;
}

}  // namespace sysrel::bdd
