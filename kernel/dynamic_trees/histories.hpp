// Random histories of a dynamic fault tree, for any distributions.
#pragma once

#include "dynamic_trees/rules.hpp"

namespace sysrel::dynamic_trees {

// Writes the time of the top event in each run, or infinity. `running` and `waiting` have a row a
// run and a column an event: how long the event lasts in that way. They are used up.
void simulate(const Tree& tree, std::span<double> running, std::span<double> waiting,
              std::uint64_t seed, std::span<double> lives);

}  // namespace sysrel::dynamic_trees
