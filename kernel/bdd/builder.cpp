#include "bdd/builder.hpp"

#include <algorithm>

namespace sysrel::bdd {
namespace {

constexpr std::size_t kNodesBetweenCollections = 1 << 21;

}  // namespace

Builder::Builder(const Logic& logic, Order order)
    : order_(std::move(order)),
      uses_(logic.arity + 1, 0),
      top_level_(logic.arity + 1, 0),
      values_(logic.arity + 1, kTrue),
      store_(logic.arity),
      conjunction_(store_),
      next_collection_(kNodesBetweenCollections) {
  Buffer<Literal> planned(logic.size(), kTrue);
  for (std::uint32_t position = 0; position < logic.arity; ++position) {
    const std::uint32_t index = order_[position] + 1;
    planned[index] = literal_of(index);
    top_level_[index] = logic.arity - position;
    values_[index] = store_.variable(top_level_[index]);
  }
  const auto translated = [&](Literal literal) {
    return planned[index_of(literal)] ^ (literal & 1);
  };
  for (std::size_t index = logic.arity + 1; index < logic.size(); ++index) {
    std::vector<Literal> operands = logic.gate(index).operands;
    std::ranges::transform(operands, operands.begin(), translated);
    planned[index] = plan_gate(logic.gate(index), std::move(operands));
    steps_through_gate_.push_back(steps_.size());
  }
  root_ = translated(logic.root);
  ++uses_[index_of(root_)];
}

Literal Builder::both(Literal first, Literal second) {
  if (first == kFalse || second == kTrue) return first;
  if (second == kFalse || first == kTrue) return second;
  if (uses_.size() >= kMostNodes) throw std::bad_alloc();
  if (steps_.size() % (1 << 16) == 0) checkpoint();
  steps_.push_back({first, second});
  ++uses_[index_of(first)];
  ++uses_[index_of(second)];
  uses_.push_back(0);
  top_level_.push_back(std::max(top_level_[index_of(first)], top_level_[index_of(second)]));
  return literal_of(uses_.size() - 1);
}

Literal Builder::plan_gate(const Gate& gate, std::vector<Literal> operands) {
  if (gate.kind == Gate::Kind::kTable) return plan_table(*gate.table, operands);
  // Deepest first: each operand then adds to the top of the result and leaves the rest alone.
  std::ranges::stable_sort(operands, {}, [&](Literal each) { return top_level_[index_of(each)]; });
  if (gate.kind == Gate::Kind::kAtLeast) {
    std::ranges::reverse(operands);
    const auto count = static_cast<std::uint32_t>(operands.size());
    return plan_table(*threshold_diagram(gate.needed, count), operands);
  }
  Literal odd = kFalse;
  for (const Literal operand : operands) {
    const Literal even_so_far = both(operand, odd ^ 1);
    odd = either(even_so_far, both(operand ^ 1, odd));
  }
  return odd;
}

Literal Builder::plan_table(const Diagram& table, std::span<const Literal> operands) {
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

Edge Builder::take(Literal literal) {
  Edge& value = values_[index_of(literal)];
  const Edge edge = value ^ (literal & 1);
  if (--uses_[index_of(literal)] == 0) value = kTrue;
  return edge;
}

bool Builder::advance(std::uint64_t limit) {
  for (; done_ < steps_.size(); ++done_) {
    if (!in_step_) {
      if (conjunction_.added() >= next_collection_) {
        const std::size_t live = store_.collect(values_);
        next_collection_ = conjunction_.added() + std::max(kNodesBetweenCollections, 2 * live);
      }
      const Edge first = take(steps_[done_].first);
      conjunction_.start(first, take(steps_[done_].second));
    }
    const std::optional<Edge> result = conjunction_.resume(work_, limit);
    in_step_ = !result;
    if (in_step_) return false;
    values_.push_back(*result);
  }
  return true;
}

std::shared_ptr<Diagram> Builder::finish() { return store_.extract(take(root_), order_); }

double Builder::progress() const {
  const auto next = std::ranges::upper_bound(steps_through_gate_, done_);
  const auto whole = static_cast<double>(next - steps_through_gate_.begin());
  if (next == steps_through_gate_.end()) return whole;
  const std::size_t begin = next == steps_through_gate_.begin() ? 0 : next[-1];
  return whole + static_cast<double>(done_ - begin) / static_cast<double>(*next - begin);
}

}  // namespace sysrel::bdd
