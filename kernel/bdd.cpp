#include "bdd.hpp"

#include <algorithm>

namespace sysrel {

void Bdd::close_level(std::uint32_t argument) {
  const std::uint32_t begin = levels.empty() ? 1 : levels.back().end;
  const auto end = static_cast<std::uint32_t>(nodes.size());
  if (end > begin) levels.push_back({argument, begin, end});
}

std::size_t Bdd::level_of(std::uint32_t node) const {
  const auto below = [node](const Level& level) { return level.end <= node; };
  return std::partition_point(levels.begin(), levels.end(), below) - levels.begin();
}

const Bdd::Schedule& Bdd::schedule() const {
  const std::lock_guard lock(scheduling_);
  if (schedule_) return *schedule_;
  // Registers are assigned backwards: one is taken at a node's last use and freed at its
  // definition.
  auto made = std::make_unique<Schedule>();
  made->steps.resize(nodes.size() + kLookAhead);
  std::ranges::fill(made->steps, Step{});
  Buffer<Literal> held(nodes.size(), kTrue), unused;
  const auto place = [&](Literal literal) {
    Literal& slot = held[index_of(literal)];
    if (slot == kTrue && index_of(literal) != 0) {
      if (unused.empty()) unused.push_back(literal_of(made->registers++));
      slot = unused.back();
      unused.pop_back();
    }
    return slot | (literal & 1);
  };
  made->root = place(root);
  Pacer pacer;
  for (std::size_t node = nodes.size(); node-- > 1;) {
    pacer.step();
    const Literal result = place(literal_of(node));
    unused.push_back(result);
    made->steps[node] = {place(nodes[node].high), place(nodes[node].low), result};
  }
  schedule_ = std::move(made);
  return *schedule_;
}

std::shared_ptr<Bdd> threshold_bdd(std::uint32_t needed, std::uint32_t arity) {
  auto bdd = std::make_shared<Bdd>(arity);
  bdd->nodes.reserve(std::size_t{needed} * (arity - needed + 1) + 1);
  // lacking[j] is true when j or more of the arguments from here down are.
  Buffer<Literal> lacking(needed + 1, kFalse);
  lacking[0] = kTrue;
  Pacer pacer;
  for (std::uint32_t argument = arity; argument-- > 0;) {
    const std::uint32_t fewest = needed > argument ? needed - argument : 1;
    for (std::uint32_t j = std::min(needed, arity - argument); j >= fewest; --j) {
      pacer.step();
      lacking[j] = bdd->add(lacking[j - 1], lacking[j]);
    }
    bdd->close_level(argument);
  }
  bdd->root = lacking[needed];
  bdd->needed = needed;
  return bdd;
}

}  // namespace sysrel
