// Plain Monte Carlo on static logic, with a run in each bit of a word.
#pragma once

#include "sampling/gates.hpp"
#include "sampling/random.hpp"

namespace sysrel::sampling {

// In how many of `runs` the root is false, when each argument is true with the probability in
// `yes` and false with that in `no`. Every path gives the same count.
std::uint64_t count_false(const Gates& gates, Literal root, std::span<const double> yes,
                          std::span<const double> no, std::uint64_t runs, Word seed, Path path);

}  // namespace sysrel::sampling
