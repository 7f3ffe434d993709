// A join run backwards: the derivatives by its two tables, from those by its result.
#include <algorithm>

#include "elimination/product.hpp"

namespace sysrel::elimination {
namespace {

// A long sum is made in batches, so that its rounding error does not grow with its length.
constexpr std::size_t kBatch = 64;

template <std::size_t Lanes>
SYSREL_INLINE void gather(const double* __restrict source, const std::uint32_t* lanes,
                          double* __restrict target) {
  constexpr std::size_t kRun = std::min<std::size_t>(Lanes, 4);
  if (lanes[kRun - 1] == kRun - 1) {
    for (std::size_t i = 0; i < Lanes; i += kRun) {
      const double* run = source + lanes[i];
      for (std::size_t j = 0; j < kRun; ++j) target[i + j] = run[j];
    }
  } else {
    for (std::size_t i = 0; i < Lanes; ++i) target[i] = source[lanes[i]];
  }
}

template <std::size_t Lanes>
SYSREL_INLINE void scatter_adding(const double* __restrict source, const std::uint32_t* lanes,
                                  double* __restrict target) {
  constexpr std::size_t kRun = std::min<std::size_t>(Lanes, 4);
  if (lanes[kRun - 1] == kRun - 1) {
    for (std::size_t i = 0; i < Lanes; i += kRun) {
      double* run = target + lanes[i];
      for (std::size_t j = 0; j < kRun; ++j) run[j] += source[i + j];
    }
  } else {
    for (std::size_t i = 0; i < Lanes; ++i) target[lanes[i]] += source[i];
  }
}

// Adds weight times `slope` to `sum`, and the products of `slope` and `value` to the few `dots`.
template <std::size_t Lanes>
SYSREL_INLINE void spread(double weight, const double* __restrict slope,
                          const double* __restrict value, double* __restrict sum,
                          double* __restrict dots) {
  constexpr std::size_t kRun = std::min<std::size_t>(Lanes, 4);
  double products[Lanes];
  for (std::size_t i = 0; i < Lanes; ++i) {
    sum[i] += weight * slope[i];
    products[i] = slope[i] * value[i];
  }
  if constexpr (Lanes == 32) {
    for (std::size_t i = 0; i < 16; ++i) products[i] += products[i + 16];
    for (std::size_t i = 0; i < 8; ++i) products[i] += products[i + 8];
    for (std::size_t i = 0; i < 4; ++i) products[i] += products[i + 4];
  } else {
    static_assert(Lanes == kRun);
  }
  for (std::size_t i = 0; i < kRun; ++i) dots[i] += products[i];
}

}  // namespace

// Leaves the derivative by each term's weight in `scratch.totals`.
template <std::size_t Lanes>
SYSREL_INLINE void Product::unapply(Side large, const double* result_slopes,
                                    Scratch& scratch) const {
  constexpr std::size_t kRun = std::min<std::size_t>(Lanes, 4);
  std::uint32_t from_lane[Lanes], to_lane[Lanes];
  for (std::size_t i = 0; i < Lanes; ++i)
    from_lane[i] = lanes_[i].large, to_lane[i] = lanes_[i].result;
  const std::size_t terms = scratch.ends.back();
  scratch.packed.resize(rows_.size() * Lanes);
  scratch.packed_slopes.resize(rows_.size() * Lanes);
  scratch.dots.assign(terms * kRun, 0.0);
  scratch.totals.assign(terms, 0.0);
  double *const packed = scratch.packed.data(), *const sums = scratch.packed_slopes.data();
  double* const dots = scratch.dots.data();
  std::uint32_t from = 0, to = 0, count = 0;
  do {
    for (std::size_t row = 0; row < rows_.size(); ++row)
      gather<Lanes>(large.values + from + rows_[row], from_lane, packed + row * Lanes);
    std::fill_n(sums, rows_.size() * Lanes, 0.0);
    std::size_t term = 0;
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      if (term == scratch.ends[column]) continue;
      double slope[Lanes];
      gather<Lanes>(result_slopes + to + columns_[column], to_lane, slope);
      for (; term < scratch.ends[column]; ++term) {
        const std::size_t row = scratch.terms[term].row * Lanes;
        spread<Lanes>(scratch.terms[term].weight, slope, packed + row, sums + row,
                      dots + term * kRun);
      }
    }
    for (std::size_t row = 0; row < rows_.size(); ++row)
      scatter_adding<Lanes>(sums + row * Lanes, from_lane, large.slopes + from + rows_[row]);
    scratch.pacer.step(tile_.size());
    from = (from - free_in_large_) & free_in_large_;
    to = (to - free_in_result_) & free_in_result_;
    if (++count % kBatch == 0 || !from) {
      for (std::size_t i = 0; i < terms * kRun; ++i)
        scratch.totals[i / kRun] += std::exchange(dots[i], 0.0);
    }
  } while (from);
}

void Product::unapply_with_avx2(Side large, const double* result_slopes, Scratch& scratch) const {
  unapply<1 << kWideBits>(large, result_slopes, scratch);
}

void Product::unapply_portably(Side large, const double* result_slopes, Scratch& scratch) const {
  if (lanes_.size() == 1) return unapply<1>(large, result_slopes, scratch);
  if (lanes_.size() == 1 << kNarrowBits)
    return unapply<1 << kNarrowBits>(large, result_slopes, scratch);
  unapply<1 << kWideBits>(large, result_slopes, scratch);
}

void Product::run_backwards(Side large, Side small, const double* result_slopes, bool skips_zeros,
                            Scratch& scratch) const {
  const bool is_wide = lanes_.size() == 1 << kWideBits && best_path() == Path::kAvx2;
  for_each_tile([&](const Offsets& at, bool) {
    list_terms(small.values + at.small, skips_zeros, scratch);
    scratch.pacer.step(tile_.size());
    if (scratch.ends.back() == 0) return;
    (this->*(is_wide ? &Product::unapply_with_avx2 : &Product::unapply_portably))(
        {large.values + at.large, large.slopes + at.large}, result_slopes + at.result, scratch);
    for (std::size_t term = 0; term < scratch.ends.back(); ++term) {
      std::size_t i = scratch.terms[term].first_in_tile;
      const Offsets first = tile_[i];
      for (; i < tile_.size() && tile_[i].large == first.large && tile_[i].result == first.result;
           ++i)
        small.slopes[at.small + tile_[i].small] += scratch.totals[term];
    }
  });
}

}  // namespace sysrel::elimination
