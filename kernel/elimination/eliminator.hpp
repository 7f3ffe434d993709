// Variable elimination: carries out a tree of joins, once for each value of the conditioned nets.
#pragma once

#include <mutex>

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
  Buffer<Subtraction> slopes(std::span<const Chance> arguments) const override;
  Buffer<Given> condition(std::span<const Chance> arguments, Given outcome) const override;

 private:
  static constexpr std::size_t kLeafSize = 4;

  struct Place {
    std::size_t reused, kept,
        size;  // offsets in an arena that drops used tables, and in one that keeps all
  };
  struct Step {
    Product product;
    Place large, small, result;
  };
  // What one pass forwards and one backwards give.
  struct Gradient {
    std::vector<Chance> arguments;
    Chance chance;
    Given outcome;
    Buffer<Given> given;
  };
  // Fills `part` for one slice, using an arena of the size that was asked for.
  using Task =
      std::function<void(std::size_t slice, double* arena, Product::Scratch&, double* part)>;

  std::vector<Indices> find_indices() const;
  void schedule(const std::vector<Indices>& indices);
  void fill_leaf(std::size_t leaf, std::span<const Chance> arguments, std::size_t slice,
                 double* table) const;
  std::vector<double> sum_over_slices(std::size_t arena_size, std::size_t part_size,
                                      const Task& task) const;
  Gradient differentiate(std::span<const Chance> arguments, Given outcome) const;
  bool is_mostly_true(std::span<const Chance> arguments) const;
  std::shared_ptr<const Gradient> remembered(std::span<const Chance> arguments) const;
  std::shared_ptr<const Gradient> of_rarer_outcome(std::span<const Chance> arguments) const;

  Tree tree_;
  std::vector<std::uint32_t> slice_bits_;  // by net: its bit in a slice's number, or kNone
  std::vector<bool> value_is_low_;         // by leaf: the order of its two indices
  std::vector<Step> steps_;
  std::size_t arena_size_ = 0, kept_size_ = 0;
  mutable std::mutex remembering_;
  mutable std::shared_ptr<const Gradient> last_;
};

}  // namespace sysrel::elimination
