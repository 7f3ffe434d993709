// Solves a chain with no cycle over one stretch of time, a state at a time, by collocation.
#pragma once

#include <array>

#include "dynamic_trees/exploration.hpp"

namespace sysrel::dynamic_trees {

constexpr std::size_t kPoints = 16;
using Values = std::array<double, kPoints>;
using Matrix = std::array<Values, kPoints>;

// At each point: the mass that can still move, that which cannot and has not failed, that which
// has failed, and how fast the last one grows.
struct Masses {
  Values live{}, safe{}, failed{}, flux{};
};

class Collocation {
 public:
  explicit Collocation(Chain chain);

  const Chain& chain() const { return chain_; }
  // `slopes` gives a function's derivative at the points from its rise since the stretch began.
  // The last point is the end. `states` go from the beginning to the end.
  Masses advance(const Matrix& slopes, std::span<const Values> hazards,
                 std::span<double> states) const;
  // For constant rates: the mean time in states that can be left, and the safe and the failed
  // mass in the end.
  std::array<double, 3> limit() const;

 private:
  Chain chain_;
  Buffer<std::size_t> begins_;  // of each state's transitions
  Buffer<Index> classes_;       // states with equal exit rates share their matrix, if it is kept
  Index class_count_ = 0;
};

}  // namespace sysrel::dynamic_trees
