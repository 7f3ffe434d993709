// Frontier search: the BDD of a network, made from the top down along a sweep.
#pragma once

#include "circuit.hpp"
#include "network/graph.hpp"

namespace sysrel::network {

// The exact BDD. Null if it takes over `most_states` in all, or the frontier is too wide.
std::shared_ptr<Bdd> exact_bdd(const Graph& graph, const Sweep& sweep, double most_states);

// BDDs of a function that implies the network's and of one that it implies, from keeping the
// `width` likeliest states of each level. Null if the frontier is too wide.
std::pair<std::shared_ptr<Bdd>, std::shared_ptr<Bdd>> bounding_bdds(const Graph& graph,
                                                                    const Sweep& sweep,
                                                                    std::span<const Chance> chances,
                                                                    std::size_t width);

}  // namespace sysrel::network
