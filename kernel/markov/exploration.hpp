// The Markov chain that the rules give, found by following them from the start.
#pragma once

#include <optional>

#include "guard.hpp"
#include "markov/rules.hpp"

namespace sysrel::markov {

struct Reach {
  bool until_failure;  // the down states are then one, state 0, which is never left
  Index depth;         // the most blocks that need repair at once
  std::size_t most_states;
  double most_work;
};

struct Explored {
  Buffer<double> start, left_out;  // by state; the latter is the rate of going past the depth
  Buffer<std::uint8_t> up;
  Buffer<std::uint8_t> watched;  // by state, then by watched signal
  Buffer<std::int64_t> sources, targets;
  Buffer<double> rates;
  double work = 0;
};

// Nothing if there are more states, or more work, than the reach allows.
std::optional<Explored> explore(const Layout& layout, const Reach& reach);

// Up to `most` of the blocks, taken in order, that run from the start and that can all fail at once
// while the system goes on working.
std::vector<Index> bearable_failures(const Layout& layout, const std::vector<Index>& blocks,
                                     std::size_t most);

}  // namespace sysrel::markov
