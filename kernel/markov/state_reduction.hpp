// The long run of a sparse Markov chain, by taking out one state after another.
//
// This is the elimination of Grassmann, Taksar and Heyman. A state's outflow is always the sum of
// its rates, so nothing is subtracted, and stiffness costs neither time nor digits.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <span>

namespace sysrel::markov {

struct Transitions {
  std::span<const std::int64_t> sources, targets;
  std::span<const double> rates;
};

// Turns `states` from the start into the limit. Gives the mean time until a state that is never
// left, which has a meaning only if the limit lies wholly on such states. Gives nothing, and leaves
// `states` alone, as soon as the work is foreseen to pass `most_work` multiplications.
std::optional<double> reduce_states(const Transitions& chain, std::span<double> states,
                                    double most_work);

}  // namespace sysrel::markov
