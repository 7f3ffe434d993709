// BDDs that bound a function which is too large to build exactly.
#pragma once

#include "bdd/plan.hpp"
#include "circuit.hpp"

namespace sysrel::bdd {

// A function that the logic implies if `upwards`, and otherwise one that implies the logic, so its
// probability is a bound under any probabilities. Each AND is cut short, in the safe direction,
// wherever under `chances` that moves its probability by less than `tolerance`.
std::shared_ptr<Bdd> rounded_bdd(const Logic& logic, Order order, std::span<const Chance> chances,
                                 double tolerance, bool upwards);

}  // namespace sysrel::bdd
