// The difference of two nodes' probabilities, where subtracting them would lose its digits.
#pragma once

#include <cmath>

#include "bdd/store.hpp"
#include "circuit.hpp"

namespace sysrel {

// A subtraction is trusted while its terms are at most this many times its result.
constexpr double kMostCancellation = 1e5;

// Subtracts the probabilities of true or those of false, whichever are smaller.
SYSREL_INLINE Subtraction subtract(Chance first, Chance second) {
  const double by_yes = first.yes + second.yes, by_no = first.no + second.no;
  return {by_yes < by_no ? first.yes - second.yes : second.no - first.no,
          by_yes < by_no ? by_yes : by_no};
}

// Splits the pair on its top argument until the parts differ enough to be subtracted. In a
// coherent structure the parts all have one sign, so their sum loses nothing. Where that takes
// many steps, one pass finds each probability's rounding error, which doubles the digits at hand.
class Differences {
 public:
  // `nodes` holds the probability of each literal, `stride` numbers apart.
  Differences(const Bdd& bdd, std::vector<Chance> arguments, const double* nodes,
              std::size_t stride)
      : bdd_(bdd), arguments_(std::move(arguments)), nodes_(nodes), stride_(stride) {}

  double between(Literal first, Literal second);

 private:
  // The difference if it is known; otherwise NaN, and the pair is queued.
  double look_up(Literal first, Literal second);
  void find_residuals();
  double value(Literal literal) const { return nodes_[literal * stride_]; }

  const Bdd& bdd_;
  std::vector<Chance> arguments_;
  const double* nodes_;
  std::size_t stride_;
  bdd::PairTable pairs_;
  Buffer<double> known_;
  Buffer<double> residuals_;  // by literal: the exact probability minus the rounded one
  Buffer<std::uint32_t> queued_;
  Pacer pacer_;
};

}  // namespace sysrel
