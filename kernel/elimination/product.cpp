#include "elimination/product.hpp"

#include <algorithm>
#include <tuple>

#include "processor.hpp"

namespace sysrel::elimination {
namespace {

constexpr std::size_t kMostTileTerms = 512;

struct Place {
  std::uint32_t stride = 0;  // 0 if the table does not have the net
  bool holds_result = false;
};

Place place_in(const Indices& indices, std::uint32_t net) {
  const auto found = std::ranges::find(indices, net, &Index::net);
  if (found == indices.end()) return {};
  return {std::uint32_t{1} << (found - indices.begin()), found->holds_result};
}

// Replaces each offset by its place among the distinct ones, and returns those.
template <class Items, class Field>
std::vector<std::uint32_t> number(Items& items, Field field) {
  std::vector<std::uint32_t> distinct;
  for (const auto& item : items) distinct.push_back(item.*field);
  std::ranges::sort(distinct);
  distinct.erase(std::unique(distinct.begin(), distinct.end()), distinct.end());
  for (auto& item : items) {
    item.*field = static_cast<std::uint32_t>(std::ranges::lower_bound(distinct, item.*field) -
                                             distinct.begin());
  }
  return distinct;
}

}  // namespace

std::vector<Product::Offsets> Product::combinations(const std::vector<Axis>& axes) {
  std::vector<Offsets> all(1);
  for (const Axis& axis : axes) {
    std::vector<Offsets> longer;
    for (const Offsets& step : axis) {
      for (const Offsets& so_far : all) {
        longer.push_back(
            {so_far.large + step.large, so_far.small + step.small, so_far.result + step.result});
      }
    }
    all = std::move(longer);
  }
  return all;
}

Product::Product(const Indices& large, const Indices& small, const Indices& result) {
  Indices all = large;
  for (const Index& index : small) {
    if (!place_in(large, index.net).stride) all.push_back(index);
  }
  std::vector<Axis> mixed, free;
  for (const Index& index : all) {
    const Place in_large = place_in(large, index.net), in_small = place_in(small, index.net);
    const std::uint32_t a = in_large.stride, b = in_small.stride,
                        c = place_in(result, index.net).stride;
    if (!index.is_product || !a || !b || !c) {
      (!b && c ? free : mixed).push_back({{}, {a, b, c}});
    } else if (in_large.holds_result) {
      mixed.push_back({{}, {0, b, 0}, {0, 0, c}, {a, b, c}});
    } else if (in_small.holds_result) {
      mixed.push_back({{}, {a, 0, 0}, {0, 0, c}, {a, b, c}});
    } else {
      mixed.push_back({{}, {a, 0, 0}, {0, b, 0}, {a, b, c}});
    }
  }

  // The tile takes the nets whose entries lie closest, so that it uses whole cache lines.
  std::ranges::stable_sort(mixed, {}, [](const Axis& axis) {
    return std::min(axis.back().large - 1, axis.back().result - 1);
  });
  std::vector<Axis> inner;
  std::size_t terms = 1;
  for (const Axis& axis : mixed)
    ((terms *= axis.size()) <= kMostTileTerms ? inner : outer_).push_back(axis);
  tile_ = combinations(inner);
  rows_ = number(tile_, &Offsets::large);
  columns_ = number(tile_, &Offsets::result);
  std::ranges::sort(tile_, {}, [](const Offsets& each) {
    return std::tuple(each.result, each.large, each.small);
  });

  const std::size_t lane_bits = free.size() >= kWideBits     ? kWideBits
                                : free.size() >= kNarrowBits ? kNarrowBits
                                                             : 0;
  for (std::size_t i = lane_bits; i < free.size(); ++i) {
    free_in_large_ |= free[i].back().large;
    free_in_result_ |= free[i].back().result;
  }
  free.resize(lane_bits);
  lanes_ = combinations(free);
}

void Product::list_terms(const double* small, bool skips_zeros, Scratch& scratch) const {
  scratch.terms.resize(tile_.size());
  scratch.ends.resize(columns_.size());
  std::uint32_t count = 0;
  for (std::size_t i = 0; i < tile_.size();) {
    const Offsets first = tile_[i];
    const auto first_in_tile = static_cast<std::uint32_t>(i);
    double weight = 0;
    for (; i < tile_.size() && tile_[i].large == first.large && tile_[i].result == first.result;
         ++i) {
      weight += small[tile_[i].small];
    }
    scratch.terms[count] = {first.large, first_in_tile, weight};
    scratch.ends[first.result] = count += weight != 0 || !skips_zeros;
  }
}

template <std::size_t Lanes>
SYSREL_INLINE void Product::apply(const double* large, double* result, bool adds,
                                  Scratch& scratch) const {
  std::uint32_t from_lane[Lanes], to_lane[Lanes];
  for (std::size_t i = 0; i < Lanes; ++i)
    from_lane[i] = lanes_[i].large, to_lane[i] = lanes_[i].result;
  // Lanes that lie side by side in memory are moved a vector at a time.
  constexpr std::size_t kRun = std::min<std::size_t>(Lanes, 4);
  const bool reads_runs = from_lane[kRun - 1] == kRun - 1,
             writes_runs = to_lane[kRun - 1] == kRun - 1;
  scratch.packed.resize(rows_.size() * Lanes);
  double* const packed = scratch.packed.data();
  std::uint32_t from = 0, to = 0;
  do {
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      const double* __restrict source = large + from + rows_[row];
      double* __restrict target = packed + row * Lanes;
      if (reads_runs) {
        for (std::size_t i = 0; i < Lanes; i += kRun) {
          const double* run = source + from_lane[i];
          for (std::size_t j = 0; j < kRun; ++j) target[i + j] = run[j];
        }
      } else {
        for (std::size_t i = 0; i < Lanes; ++i) target[i] = source[from_lane[i]];
      }
    }
    std::uint32_t term = 0;
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      if (adds && term == scratch.ends[column]) continue;
      double sum[Lanes] = {};
      for (; term < scratch.ends[column]; ++term) {
        const auto [row, _, weight] = scratch.terms[term];
        const double* source = packed + std::size_t{row} * Lanes;
        for (std::size_t i = 0; i < Lanes; ++i) sum[i] += weight * source[i];
      }
      double* __restrict target = result + to + columns_[column];
      if (writes_runs) {
        for (std::size_t i = 0; i < Lanes; i += kRun) {
          double* run = target + to_lane[i];
          if (adds) {
            for (std::size_t j = 0; j < kRun; ++j) run[j] += sum[i + j];
          } else {
            for (std::size_t j = 0; j < kRun; ++j) run[j] = sum[i + j];
          }
        }
      } else if (adds) {
        for (std::size_t i = 0; i < Lanes; ++i) target[to_lane[i]] += sum[i];
      } else {
        for (std::size_t i = 0; i < Lanes; ++i) target[to_lane[i]] = sum[i];
      }
    }
    scratch.pacer.step(tile_.size());
    // The free nets are in one order in both tables, so both count through their bits in step.
    from = (from - free_in_large_) & free_in_large_;
    to = (to - free_in_result_) & free_in_result_;
  } while (from);
}

void Product::apply_with_avx2(const double* large, double* result, bool adds,
                              Scratch& scratch) const {
  apply<1 << kWideBits>(large, result, adds, scratch);
}

void Product::apply_portably(const double* large, double* result, bool adds,
                             Scratch& scratch) const {
  if (lanes_.size() == 1) return apply<1>(large, result, adds, scratch);
  if (lanes_.size() == 1 << kNarrowBits)
    return apply<1 << kNarrowBits>(large, result, adds, scratch);
  apply<1 << kWideBits>(large, result, adds, scratch);
}

void Product::run(const double* large, const double* small, double* result,
                  Scratch& scratch) const {
  const bool is_wide = lanes_.size() == 1 << kWideBits && best_path() == Path::kAvx2;
  for_each_tile([&](const Offsets& at, bool adds) {
    list_terms(small + at.small, true, scratch);
    if (!adds || scratch.ends.back() > 0) {
      (this->*(is_wide ? &Product::apply_with_avx2 : &Product::apply_portably))(
          large + at.large, result + at.result, adds, scratch);
    }
    scratch.pacer.step(tile_.size());
  });
}

}  // namespace sysrel::elimination
