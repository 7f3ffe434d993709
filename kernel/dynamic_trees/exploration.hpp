// The Markov chain of a dynamic fault tree, found by following its rules from the start.
#pragma once

#include <optional>

#include "dynamic_trees/rules.hpp"
#include "guard.hpp"

namespace sysrel::dynamic_trees {

// Pairs of nodes, lower first and in rising order, that can all change places at once.
using Swap = std::vector<std::pair<Index, Index>>;

struct Reach {
  bool forgets;  // what can no longer change the top event
  std::vector<Swap> swaps;
  std::size_t most_states;
  double most_work;  // nodes, over all transitions
};

// Each transition leads to a later state, and they are in the order of their sources. In the last
// state the top event has occurred, and in the one before it never can.
struct Chain {
  Buffer<double> start;
  Buffer<Index> sources, targets, clocks;
  Buffer<double> rates;  // each multiplies the hazard of its clock; that of clock 0 is 1
};

// Nothing if there are more states, or more work, than the reach allows.
std::optional<Chain> explore(const Tree& tree, const Reach& reach);

}  // namespace sysrel::dynamic_trees
