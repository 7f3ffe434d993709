#include "zdd/minimal.hpp"

#include "zdd/rules.hpp"

namespace sysrel::zdd {

MinimalSets::MinimalSets(const Circuit& circuit, bool value, bool is_monotone, Effort& effort)
    : circuit_(circuit),
      value_(value),
      is_monotone_(is_monotone),
      at_rest_(1 + circuit.inputs, !value),
      effort_(effort) {
  at_rest_[0] = true;
  for (const Module& module : circuit.modules) at_rest_.push_back(at_rest(module));
}

bool MinimalSets::at_rest(const Module& module) const {
  const Bdd& bdd = *module.bdd;
  Literal at = bdd.root;
  while (index_of(at)) {
    const Level& level = bdd.levels[bdd.level_of(index_of(at))];
    const Branch& node = bdd.nodes[index_of(at)];
    at = (at_rest(circuit_.arguments_of(module)[level.argument]) ? node.high : node.low) ^ (at & 1);
  }
  return at == kTrue;
}

// Rauzy's rule: the sets without an argument, and those with it that hold none of the former.
template <class Rule>
Pruned MinimalSets::solve(const Module& module) const {
  const Bdd& bdd = *module.bdd;
  const Literal root = bdd.root ^ at_rest(module);
  Buffer<Ref> sets(2 * bdd.nodes.size(), kOpen);
  sets[root] = kNone;
  for (Literal literal = literal_of(bdd.nodes.size()); literal-- > 2;) {
    const Branch& node = bdd.nodes[index_of(literal)];
    if (sets[literal] == kOpen) continue;
    sets[node.high ^ (literal & 1)] = sets[node.low ^ (literal & 1)] = kNone;
  }
  sets[kTrue] = kUnit;
  sets[kFalse] = kNone;

  Forest<Rule> forest(effort_);
  for (std::uint32_t position = 0; position < bdd.levels.size(); ++position) {
    const Level& level = bdd.levels[position];
    const bool rests_high = at_rest(circuit_.arguments_of(module)[level.argument]);
    for (Literal literal = literal_of(level.begin); literal < literal_of(level.end); ++literal) {
      if (sets[literal] == kOpen) continue;
      const Branch& node = bdd.nodes[index_of(literal)];
      Ref with = sets[node.high ^ (literal & 1)], without = sets[node.low ^ (literal & 1)];
      if (rests_high) std::swap(with, without);
      sets[literal] = forest.make(position + 1, forest.apply(with, without), without);
      effort_.step();
    }
  }
  return prune(forest.nodes(), sets[root]);
}

Pruned MinimalSets::of_module(const Module& module) const {
  // In a monotone function, a minimal set that holds one of the others can only be equal to it.
  return is_monotone_ ? solve<Remove<false>>(module) : solve<Remove<true>>(module);
}

Family minimal_sets(const Circuit& circuit, bool value, bool is_monotone) {
  Effort effort;
  const MinimalSets minimal(circuit, value, is_monotone, effort);
  Family family(circuit.inputs);
  if (minimal.needs_nothing()) {
    family.root = kUnit;
    return family;
  }
  Buffer<Ref> changes(1, kNone);
  for (std::uint32_t input = 0; input < circuit.inputs; ++input) {
    changes.push_back(Family::single(input));
  }
  for (const Module& module : circuit.modules) {
    changes.push_back(add_all(family, minimal.of_module(module), [&](std::uint32_t level) {
      const std::uint32_t argument = module.bdd->levels[level - 1].argument;
      return changes[index_of(circuit.arguments_of(module)[argument])];
    }));
  }
  family.root = changes[index_of(circuit.root)];
  return family;
}

}  // namespace sysrel::zdd
