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
    std::uint32_t row;
    double weight;
  };
  struct Scratch {
    Buffer<double> packed;
    Buffer<Term> terms;
    Buffer<std::uint32_t> ends;
    Pacer pacer;
  };
  void run(const double* large, const double* small, double* result, Scratch& scratch) const;

 private:
  struct Offsets {
    std::uint32_t large = 0, small = 0, result = 0;
  };
  using Axis = std::vector<Offsets>;  // the ways to set one net in the three tables

  static std::vector<Offsets> combinations(const std::vector<Axis>& axes);
  void list_terms(const double* small, Scratch& scratch) const;
  template <std::size_t Lanes>
  SYSREL_INLINE void apply(const double* large, double* result, bool adds, Scratch& scratch) const;
  SYSREL_AVX2 void apply_with_avx2(const double* large, double* result, bool adds,
                                   Scratch& scratch) const;
  void apply_portably(const double* large, double* result, bool adds, Scratch& scratch) const;

  std::vector<Axis> outer_;
  // Sorted by result, then by large; those two count places in `columns_` and `rows_`.
  std::vector<Offsets> tile_;
  std::vector<std::uint32_t> rows_, columns_;
  // Nets that the small table does not have: a few run side by side, and the rest in a loop.
  std::vector<Offsets> lanes_;
  std::uint32_t free_in_large_ = 0, free_in_result_ = 0;
};

}  // namespace sysrel::elimination
