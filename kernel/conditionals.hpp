// The probability of failure with each input true and false, by sums of products alone.
#pragma once

#include "circuit.hpp"

namespace sysrel {

// The outcome's probability given each argument, from its probability given the BDD.
Buffer<Given> condition(const Bdd& bdd, std::span<const Chance> arguments, Given outcome);

// The probability that the root is false in one case, given each input. Only the `wanted` inputs
// are sure to be filled in.
Buffer<Given> condition(const Circuit& circuit, const Cases& cases, std::size_t column,
                        std::span<const bool> wanted);

}  // namespace sysrel
