// Minimal sets and prime implicants of a circuit in which every module has a BDD.
#pragma once

#include "circuit.hpp"
#include "zdd/family.hpp"

namespace sysrel::zdd {

// The minimal sets of inputs which, made `value` while all others are not, make the root `value`.
//
// A module has one value when no input is changed, and counts in its parent as an element that is
// present when it has the other. That holds under NOT and XOR as well.
class MinimalSets {
 public:
  // `is_monotone` promises that changing more inputs never undoes a change, and saves time.
  MinimalSets(const Circuit& circuit, bool value, bool is_monotone, Effort& effort);

  // The sets of one module, over its arguments: level l stands for its BDD's level l - 1.
  Pruned of_module(const Module& module) const;
  // Whether the root is `value` with no input changed, so that the only set is the empty one.
  bool needs_nothing() const { return at_rest(circuit_.root) == value_; }

 private:
  bool at_rest(Literal literal) const { return at_rest_[index_of(literal)] != (literal & 1); }
  bool at_rest(const Module& module) const;
  template <class Rule>
  Pruned solve(const Module& module) const;

  const Circuit& circuit_;
  bool value_, is_monotone_;
  Buffer<std::uint8_t> at_rest_;
  Effort& effort_;
};

// Element i is input i.
Family minimal_sets(const Circuit& circuit, bool value, bool is_monotone);

// Element i is input i having `value`, and element inputs + i its having the other.
Family prime_implicants(const Circuit& circuit, bool value);

// For each input and case, the probability that all of some minimal set with that input in it
// are false, as a table with a row for each input. Throws Effort::Exhausted.
void unions_of_cuts(const Circuit& circuit, const Cases& cases, bool is_monotone, Effort& effort,
                    double* table);

// Adds a ZDD to `family`, given the family that each level stands for.
template <class FactorOf>
Ref add_all(Family& family, const Pruned& sets, FactorOf factor_of) {
  Buffer<Ref> added(sets.nodes.size());
  added[kNone] = kNone;
  added[kUnit] = kUnit;
  for (Ref ref = kUnit + 1; ref < added.size(); ++ref) {
    const Node& node = sets.nodes[ref];
    added[ref] = family.add(factor_of(node.level), added[node.high], added[node.low]);
  }
  return added[sets.root];
}

}  // namespace sysrel::zdd
