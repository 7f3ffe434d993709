// A network whose first terminal must reach all the others.
#pragma once

#include <cstdint>
#include <vector>

namespace sysrel::network {

constexpr std::int32_t kNeverFails = -1;

struct Link {
  std::uint32_t from, to;
  bool one_way;
  std::int32_t argument;  // of the BDD, or kNeverFails
};

struct Graph {
  std::vector<std::int32_t> node_arguments;
  std::vector<Link> links;
  std::vector<std::uint32_t> terminals;
  std::uint32_t arity = 0;
};

// An order of the nodes in which few at a time have links to nodes that come later.
struct Sweep {
  std::vector<std::uint32_t> nodes;
  std::uint32_t width = 0;  // the most such nodes at once: the frontier
  double cost = 0;          // roughly, how many states a search would visit
};

// A beam search. The costlier the best sweep so far, the wider the beam. The graph is connected.
Sweep find_sweep(const Graph& graph);

}  // namespace sysrel::network
