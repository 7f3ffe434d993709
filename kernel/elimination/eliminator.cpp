#include "elimination/eliminator.hpp"

#include <algorithm>

namespace sysrel::elimination {
namespace {

constexpr std::size_t kSlicesAtOnce = 256;

}  // namespace

Eliminator::Eliminator(Tree tree)
    : tree_(std::move(tree)), slice_bits_(2 * tree_.first_product, kNone) {
  for (std::uint32_t bit = 0; bit < tree_.conditioned.size(); ++bit)
    slice_bits_[tree_.conditioned[bit]] = bit;
  const std::vector<Indices> indices = find_indices();
  for (std::size_t leaf = 0; leaf < tree_.leaves.size(); ++leaf) {
    value_is_low_.push_back(!indices[leaf].empty() && !indices[leaf].front().is_product);
  }
  schedule(indices);
}

std::vector<Indices> Eliminator::find_indices() const {
  std::vector<Indices> indices;
  std::vector<std::uint32_t> holders(slice_bits_.size()), closed_at(slice_bits_.size(), kNone);
  for (const Leaf& leaf : tree_.leaves) {
    Indices& own = indices.emplace_back();
    if (slice_bits_[leaf.value] == kNone) own.push_back({leaf.value, false, false});
    if (leaf.product != kNone)
      own.push_back({leaf.product, true, leaf.kind == Leaf::Kind::kResult});
    for (const Index& index : own) ++holders[index.net];
  }
  ++holders[tree_.root_net];
  for (const Join& join : tree_.joins) {
    Indices both = indices[join.left];
    for (const Index& index : indices[join.right]) {
      const auto twin = std::ranges::find(both, index.net, &Index::net);
      if (twin == both.end()) {
        both.push_back(index);
      } else {
        twin->holds_result |= index.holds_result;
        --holders[index.net];
      }
    }
    std::erase_if(both, [&](const Index& index) {
      if (holders[index.net] == 1)
        closed_at[index.net] = static_cast<std::uint32_t>(indices.size());
      return holders[index.net] == 1;
    });
    indices.push_back(std::move(both));
  }
  // One order for all tables. Nets that are summed out last get the low bits, and seldom move.
  for (Indices& own : indices) {
    std::ranges::sort(own, std::greater{}, [&](const Index& index) {
      return std::pair(closed_at[index.net], index.net);
    });
  }
  return indices;
}

// The arena holds the leaves, then two stacks that grow towards each other. A table goes on one
// stack and its parts on the other, so that they can be dropped from the top when it is made.
void Eliminator::schedule(const std::vector<Indices>& indices) {
  const std::size_t leaves = tree_.leaves.size();
  const auto size_of = [&](std::size_t table) {
    return table < leaves ? 0 : std::max<std::size_t>(8, std::size_t{1} << indices[table].size());
  };
  std::vector<std::size_t> heaviest(indices.size(), 0);
  for (std::size_t table = leaves; table < indices.size(); ++table) {
    Join& join = tree_.joins[table - leaves];
    if (heaviest[join.left] < heaviest[join.right]) std::swap(join.left, join.right);
    heaviest[table] = std::max(heaviest[join.left], size_of(table));
  }

  struct Visit {
    std::size_t table;
    bool side, parts_done;
  };
  std::vector<Visit> pending{{indices.size() - 1, false, false}}, made;
  std::vector<std::size_t> depth(indices.size());
  std::size_t heights[2] = {0, 0}, peak = 0;
  while (!pending.empty()) {
    const Visit visit = pending.back();
    pending.pop_back();
    if (visit.table < leaves) continue;
    const Join& join = tree_.joins[visit.table - leaves];
    if (!visit.parts_done) {
      pending.insert(pending.end(), {{visit.table, visit.side, true},
                                     {join.right, !visit.side, false},
                                     {join.left, !visit.side, false}});
      continue;
    }
    depth[visit.table] = heights[visit.side];
    heights[visit.side] += size_of(visit.table);
    peak = std::max(peak, heights[0] + heights[1]);
    heights[!visit.side] -= size_of(join.left) + size_of(join.right);
    made.push_back(visit);
  }

  const std::size_t base = (leaves * kLeafSize + 7) / 8 * 8;
  arena_size_ = base + peak;
  kept_size_ = base;
  std::vector<Place> places(indices.size());
  for (std::size_t leaf = 0; leaf < leaves; ++leaf)
    places[leaf] = {leaf * kLeafSize, leaf * kLeafSize, kLeafSize};
  for (const auto& [table, side, parts_done] : made) {
    checkpoint();
    const std::size_t size = size_of(table);
    places[table] = {side ? arena_size_ - depth[table] - size : base + depth[table], kept_size_,
                     size};
    kept_size_ += size;
    auto [large, small] = tree_.joins[table - leaves];
    if (indices[large].size() < indices[small].size()) std::swap(large, small);
    steps_.push_back({Product(indices[large], indices[small], indices[table]), places[large],
                      places[small], places[table]});
  }
}

void Eliminator::fill_leaf(std::size_t number, std::span<const Chance> arguments, std::size_t slice,
                           double* table) const {
  const Leaf& leaf = tree_.leaves[number];
  const std::uint32_t bit = slice_bits_[leaf.value];
  const std::size_t value_stride = bit != kNone ? 0 : value_is_low_[number] ? 1 : 2;
  const std::size_t product_stride = value_stride == 1 ? 2 : 1;
  std::fill_n(table, kLeafSize, 0.0);
  for (const bool value : {false, true}) {
    if (bit != kNone && value != (slice >> bit & 1)) continue;
    if (leaf.kind == Leaf::Kind::kArgument) {
      const Chance& chance = arguments[leaf.value - 1];
      table[value * value_stride] = value ? chance.yes : chance.no;
    } else {
      table[value * value_stride + (value != leaf.negated) * product_stride] = 1;
    }
  }
}

std::vector<double> Eliminator::sum_over_slices(std::size_t arena_size, std::size_t part_size,
                                                const Task& task) const {
  const std::size_t slices = std::size_t{1} << tree_.conditioned.size();
  const std::size_t arena_bytes = sizeof(double) * arena_size + (1 << 20);
  const std::int64_t spare = spare_bytes(static_cast<double>(arena_bytes) * thread_count());
  const auto arenas_that_fit =
      static_cast<std::size_t>(std::max<std::int64_t>(0, spare)) / arena_bytes;
  const std::size_t workers =
      std::max<std::size_t>(1, std::min({slices, std::size_t{thread_count()}, arenas_that_fit}));
  std::vector<Buffer<double>> arenas(workers);
  std::vector<double> total(part_size);
  for (std::size_t first = 0; first < slices; first += kSlicesAtOnce) {
    // Summed in order afterwards, so that the digits do not depend on the threads.
    const std::size_t count = std::min(kSlicesAtOnce, slices - first);
    Buffer<double> parts(count * part_size, 0.0);
    std::atomic<std::size_t> next{0};
    parallel_for(workers, [&](std::size_t worker) {
      arenas[worker].resize(arena_size);
      Product::Scratch scratch;
      for (std::size_t part; (part = next++) < count;) {
        checkpoint(static_cast<double>(first + part) / static_cast<double>(slices));
        task(first + part, arenas[worker].data(), scratch, &parts[part * part_size]);
      }
    });
    for (std::size_t i = 0; i < parts.size(); ++i) total[i % part_size] += parts[i];
  }
  return total;
}

Chance Eliminator::solve(std::span<const Chance> arguments) const {
  if (const auto known = remembered(arguments)) return known->chance;
  const auto task = [&](std::size_t slice, double* arena, Product::Scratch& scratch, double* part) {
    for (std::size_t leaf = 0; leaf < tree_.leaves.size(); ++leaf)
      fill_leaf(leaf, arguments, slice, arena + leaf * kLeafSize);
    for (const auto& [product, large, small, result] : steps_)
      product.run(arena + large.reused, arena + small.reused, arena + result.reused, scratch);
    std::copy_n(arena + steps_.back().result.reused, 2, part);
  };
  const std::vector<double> total = sum_over_slices(arena_size_, 2, task);
  return {total[1], total[0]};
}

}  // namespace sysrel::elimination
