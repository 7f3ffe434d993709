#include "bdd/plan.hpp"

#include <algorithm>
#include <stdexcept>

namespace sysrel::bdd {

Plan::Plan(const Logic& logic, Order arguments)
    : order(std::move(arguments)), uses(logic.arity + 1, 0), top_level_(logic.arity + 1, 0) {
  Buffer<Literal> planned(logic.size(), kTrue);
  for (std::uint32_t position = 0; position < logic.arity; ++position) {
    const std::uint32_t level = logic.arity - position;
    planned[order[position] + 1] = literal_of(level);
    top_level_[level] = level;
  }
  const auto translated = [&](Literal literal) {
    return planned[index_of(literal)] ^ (literal & 1);
  };
  for (std::size_t index = logic.arity + 1; index < logic.size(); ++index) {
    std::vector<Literal> operands = logic.gate(index).operands;
    std::ranges::transform(operands, operands.begin(), translated);
    planned[index] = plan_gate(logic.gate(index), std::move(operands));
    steps_through_gate.push_back(steps.size());
  }
  root = translated(logic.root);
  ++uses[index_of(root)];
  distinct_.replace({});
  release(top_level_);
}

Literal Plan::both(Literal first, Literal second) {
  if (first == kFalse || second == kTrue) return first;
  if (second == kFalse || first == kTrue) return second;
  if (uses.size() >= kMostNodes) throw std::bad_alloc();
  if (steps.size() % (1 << 16) == 0) checkpoint();
  distinct_.make_room(1);
  const std::size_t step =
      distinct_.find_or_add({std::min(first, second), std::max(first, second)});
  if (step < steps.size()) return literal_of(1 + order.size() + step);
  steps.push_back({first, second});
  ++uses[index_of(first)];
  ++uses[index_of(second)];
  uses.push_back(0);
  top_level_.push_back(std::max(top_level_[index_of(first)], top_level_[index_of(second)]));
  return literal_of(uses.size() - 1);
}

Literal Plan::plan_gate(const Gate& gate, std::vector<Literal> operands) {
  // The deepest operand goes first. Each later one then adds nodes only at the top of the result.
  const auto top = [&](Literal each) { return top_level_[index_of(each)]; };
  switch (gate.kind) {
    case Gate::Kind::kTable:
      return plan_table(*gate.table, operands);
    case Gate::Kind::kAtLeast: {
      std::ranges::stable_sort(operands, {}, top);
      std::ranges::reverse(operands);
      const auto count = static_cast<std::uint32_t>(operands.size());
      return plan_table(*threshold_bdd(gate.needed, count), operands);
    }
    case Gate::Kind::kXor: {
      std::ranges::stable_sort(operands, {}, top);
      Literal odd = kFalse;
      for (const Literal operand : operands) {
        const Literal even_so_far = both(operand, odd ^ 1);
        odd = either(even_so_far, both(operand ^ 1, odd));
      }
      return odd;
    }
  }
  throw std::logic_error("unknown kind of gate");
}

Literal Plan::plan_table(const Bdd& table, std::span<const Literal> operands) {
  Buffer<Literal> planned(table.nodes.size(), kTrue);
  const auto translated = [&](Literal literal) {
    return planned[index_of(literal)] ^ (literal & 1);
  };
  for (const Level& level : table.levels) {
    for (std::uint32_t node = level.begin; node < level.end; ++node) {
      // The table is monotone, so its low branch implies its high one.
      const Literal high = both(operands[level.argument], translated(table.nodes[node].high));
      planned[node] = either(high, translated(table.nodes[node].low));
    }
  }
  return translated(table.root);
}

}  // namespace sysrel::bdd
