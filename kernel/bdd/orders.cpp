#include "bdd/orders.hpp"

#include <algorithm>
#include <numeric>

namespace sysrel::bdd {
namespace {

constexpr double kMostRerankingSteps = 2e8;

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

// The arguments as a walk from the root meets them, going to the operand of least rank first.
Order depth_first(const Logic& logic, const std::vector<double>& rank) {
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
      // A table is small only in its own order.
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

// Pushes a unit of weight down from the root, takes the heaviest argument out, and starts again.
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
  std::vector<double> rank = leaf_counts(logic);
  offer("lightest operand first", depth_first(logic, rank));
  for (double& each : rank) each = -each;
  offer("heaviest operand first", depth_first(logic, rank));
  offer("as written", depth_first(logic, std::vector<double>(logic.size())));
  double edges = 0;
  for (const Gate& gate : logic.gates) edges += static_cast<double>(gate.operands.size());
  if (edges * logic.arity <= kMostRerankingSteps) offer("weight from the top", reranked(logic));
  return orders;
}

}  // namespace sysrel::bdd
