// One join: a large table times a small one, summed over the nets that no other table has.
//
// The small table is mostly zeros, so it is read as a sparse matrix, a tile at a time, and applied
// to many slices of the large one side by side.
#pragma once

#include <cstdint>
#include <vector>

#include "guard.hpp"
#include "processor.hpp"

namespace sysrel::elimination {

struct Index {
  std::uint32_t net;
  // A product's index is the AND of the operands inside the table or, once the table holds the
  // gate's result, of those outside it.
  bool is_product, holds_result;
};
using Indices = std::vector<Index>;  // from the lowest bit of an entry's offset up

class Product {
 public:
  Product(const Indices& large, const Indices& small, const Indices& result);

  struct Term {
    std::uint32_t row, first_in_tile;
    double weight;
  };
  struct Scratch {
    Buffer<double> packed, packed_slopes, dots, totals;
    Buffer<Term> terms;
    Buffer<std::uint32_t> ends;
    Pacer pacer;
  };
  void run(const double* large, const double* small, double* result, Scratch& scratch) const;

  // A table's entries, and the derivative of some outcome's probability by each.
  struct Side {
    const double* values;
    double* slopes;
  };
  // Adds to the slopes of both parts, given those of the result. With `skips_zeros`, an entry of
  // the small table that is 0 may be left without its slope.
  void run_backwards(Side large, Side small, const double* result_slopes, bool skips_zeros,
                     Scratch& scratch) const;

 private:
  struct Offsets {
    std::uint32_t large = 0, small = 0, result = 0;
  };
  using Axis = std::vector<Offsets>;  // the ways to set one net in the three tables

  static std::vector<Offsets> combinations(const std::vector<Axis>& axes);
  // Calls visit(offsets, adds) for each way to set the outer axes. `adds` tells that an earlier
  // way had the same results.
  template <class Visit>
  void for_each_tile(Visit visit) const {
    std::vector<std::size_t> choice(outer_.size(), 0);
    for (std::size_t carried = 0; true;) {
      Offsets at;
      bool adds = false;
      for (std::size_t axis = 0; axis < outer_.size(); ++axis) {
        const Offsets& step = outer_[axis][choice[axis]];
        at = {at.large + step.large, at.small + step.small, at.result + step.result};
        adds |= choice[axis] > 0 && outer_[axis][choice[axis] - 1].result == step.result;
      }
      visit(at, adds);
      for (carried = 0; carried < outer_.size() && ++choice[carried] == outer_[carried].size();
           ++carried)
        choice[carried] = 0;
      if (carried == outer_.size()) return;
    }
  }
  void list_terms(const double* small, bool skips_zeros, Scratch& scratch) const;
  template <std::size_t Lanes>
  SYSREL_INLINE void apply(const double* large, double* result, bool adds, Scratch& scratch) const;
  SYSREL_AVX2 void apply_with_avx2(const double* large, double* result, bool adds,
                                   Scratch& scratch) const;
  void apply_portably(const double* large, double* result, bool adds, Scratch& scratch) const;
  template <std::size_t Lanes>
  SYSREL_INLINE void unapply(Side large, const double* result_slopes, Scratch& scratch) const;
  SYSREL_AVX2 void unapply_with_avx2(Side large, const double* result_slopes,
                                     Scratch& scratch) const;
  void unapply_portably(Side large, const double* result_slopes, Scratch& scratch) const;

  static constexpr std::size_t kWideBits = 5, kNarrowBits = 2;

  std::vector<Axis> outer_;
  // Sorted by result, then by large; those two count places in `columns_` and `rows_`.
  std::vector<Offsets> tile_;
  std::vector<std::uint32_t> rows_, columns_;
  // Nets that the small table does not have: a few run side by side, and the rest in a loop.
  std::vector<Offsets> lanes_;
  std::uint32_t free_in_large_ = 0, free_in_result_ = 0;
};

}  // namespace sysrel::elimination
