// The order in which a frontier search meets the nodes and links of a network.
#pragma once

#include "network/graph.hpp"
#include "network/states.hpp"

namespace sysrel::network {

struct Script {
  std::vector<Event> events;
  std::size_t slots = 0;
  bool is_directed = false;
  double states = 0;  // an estimate, good only to compare the scripts of one network
};

// Of the ways to take the links along a sweep, the one that promises the fewest states.
Script write_script(const Graph& graph, const Sweep& sweep);

}  // namespace sysrel::network
