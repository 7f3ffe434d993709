// BDDs that are right in every state up to some cost, which is all that the cheap cuts depend on.
#pragma once

#include "bdd/pruning.hpp"
#include "circuit.hpp"

namespace sysrel::bdd {

// What a state costs: minus the logarithm of its failures' probability, and their number. For a
// set of states, each is the least by itself.
struct Cost {
  double rarity, order;
};

// The least costs of a function's being true, and false.
struct Costs {
  Cost yes, no;
};

struct Truncated : Pruned {
  bool has_rarer;  // whether a higher limit on rarity alone could change the BDD
};

// A function that the logic implies if `upwards`, and otherwise one that implies the logic. The two
// are equal in every state that is within both parts of `limit`.
Truncated truncated_bdd(const Logic& logic, Order order, std::span<const Costs> costs, Cost limit,
                        bool upwards, std::uint64_t most_work);

// Fills in the modules' parts of two tables, given the inputs' part of the first. `least` has the
// least cost of each literal's being true. `outside` has, for each index, the least cost of the
// other inputs in a state where the root depends on it. A module's entry in `trusted` is negative
// if its BDD is right in all states, and otherwise the cost up to which it is.
void find_least_costs(const Circuit& circuit, std::span<const double> trusted,
                      std::span<double> least, std::span<double> outside);

}  // namespace sysrel::bdd
