// Variable elimination: carries out a tree of joins, once for each value of the conditioned nets.
#pragma once

#include "circuit.hpp"
#include "elimination/product.hpp"
#include "elimination/tree.hpp"

namespace sysrel::elimination {

constexpr std::uint32_t kMostWidth = 30;

class Eliminator final : public Solver {
 public:
  // The tree's width must be at most kMostWidth.
  explicit Eliminator(Tree tree);
  Chance solve(std::span<const Chance> arguments) const override;

 private:
  struct Step {
    Product product;
    std::size_t large, small, result;  // offsets in the arena
  };

  std::vector<Indices> find_indices() const;
  void schedule(const std::vector<Indices>& indices);
  void fill_leaf(std::size_t leaf, std::span<const Chance> arguments, std::size_t slice,
                 double* table) const;

  Tree tree_;
  std::vector<std::uint32_t> slice_bits_;  // by net: its bit in a slice's number, or kNone
  std::vector<bool> value_is_low_;         // by leaf: the order of its two indices
  std::vector<Step> steps_;
  std::size_t arena_size_ = 0;
};

}  // namespace sysrel::elimination
