// The probability that static logic is false, when that is too rare to wait for.
//
// It is split in two. States that hold one of a list of likely causes are drawn directly; all the
// others are reached by annealing. The sum is unbiased whatever the list holds.
#pragma once

#include "sampling/gates.hpp"
#include "sampling/random.hpp"

namespace sysrel::sampling {

// Literals over the arguments that together make the root false.
using Cause = std::vector<Literal>;

struct RareEvent {
  Gates gates;
  Literal root;
  std::span<const double> log_odds;  // of each argument being false; finite

  double log_probability(Literal literal) const;
  double log_probability(const Cause& cause) const;
};

// The likeliest causes that a randomised search finds.
std::vector<Cause> find_causes(const RareEvent& event, std::size_t trials, std::size_t most,
                               Word seed);

// One estimate of the probability that some of the causes holds (Karp and Luby).
double estimate_causes(const RareEvent& event, const std::vector<Cause>& causes, std::size_t draws,
                       Random& random);

// At a stage of annealing, an argument's log odds are `scale` times its own, plus `shift`.
struct Stage {
  double scale, shift;
};

// One estimate of the probability that the root is false while none of the causes holds, by
// sequential Monte Carlo. The root must often be false at the first stage; the last has the true
// odds.
double estimate_rest(const RareEvent& event, const std::vector<Cause>& causes,
                     std::span<const Stage> stages, std::size_t particles, Random& random);

}  // namespace sysrel::sampling
