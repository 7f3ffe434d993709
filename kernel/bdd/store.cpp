#include "bdd/store.hpp"

#include <algorithm>
#include <bit>

namespace sysrel::bdd {

void PairTable::rehash(std::size_t capacity) {
  if (capacity >= kMostNodes / 2) throw std::bad_alloc();
  slots_.assign(std::bit_ceil(capacity * 2 + 2), 0);
  mask_ = static_cast<std::uint32_t>(slots_.size() - 1);
  for (std::uint32_t place = 0; place < pairs_.size(); ++place) {
    const std::uint64_t hash = hash_pair(pairs_[place].high, pairs_[place].low);
    std::uint32_t at = hash & mask_;
    while (slots_[at]) at = (at + 1) & mask_;
    slots_[at] = (static_cast<std::uint32_t>(hash >> 32) & ~mask_) | (place + 1);
  }
}

Edge Store::variable(std::uint32_t level) {
  levels_[level].make_room(1);
  return edge_to(level, levels_[level].find_or_add({kTrue, kFalse}));
}

std::size_t Store::collect(std::span<Edge> roots) {
  Buffer<std::size_t> first(height() + 1, 1);
  first[0] = 0;
  for (std::size_t level = 1; level < height(); ++level) {
    first[level + 1] = first[level] + levels_[level].size();
  }
  // Each entry first marks a live node, and later holds its new place.
  Buffer<std::uint32_t> fate(first.back(), 0);
  const auto fate_of = [&](Edge edge) -> auto& {
    return fate[first[level_of(edge)] + place_of(edge)];
  };
  const auto moved = [&](Edge edge) { return edge_to(level_of(edge), fate_of(edge)) | (edge & 1); };

  Pacer pacer;
  Buffer<std::uint32_t> live(height(), 0);
  for (const Edge root : roots) fate_of(root) = 1;
  for (std::size_t level = height(); level-- > 1;) {
    const PairTable& table = levels_[level];
    pacer.step(table.size());
    for (std::size_t place = 0; place < table.size(); ++place) {
      if (!fate[first[level] + place]) continue;
      fate_of(table[place].high) = fate_of(table[place].low) = 1;
      ++live[level];
    }
  }
  fate[0] = 0;
  std::size_t total = 0;
  for (std::size_t level = 1; level < height(); ++level) {
    PairTable& table = levels_[level];
    pacer.step(table.size());
    Buffer<Node> kept;
    kept.reserve(live[level]);
    for (std::size_t place = 0; place < table.size(); ++place) {
      if (!fate[first[level] + place]) continue;
      fate[first[level] + place] = static_cast<std::uint32_t>(kept.size());
      kept.push_back({moved(table[place].high), moved(table[place].low)});
    }
    total += kept.size();
    table.replace(std::move(kept));
  }
  for (Edge& root : roots) root = moved(root);
  return total;
}

std::shared_ptr<Bdd> Store::extract(Edge root, std::span<const std::uint32_t> arguments) {
  auto bdd = std::make_shared<Bdd>(static_cast<std::uint32_t>(arguments.size()));
  bdd->nodes.reserve(collect({&root, 1}) + 1);
  Buffer<Literal> first(height(), kTrue);
  const auto flat = [&](Edge edge) { return first[level_of(edge)] + static_cast<Literal>(edge); };
  for (std::size_t level = 1; level < height(); ++level) {
    PairTable& table = levels_[level];
    first[level] = literal_of(bdd->nodes.size());
    for (std::size_t place = 0; place < table.size(); ++place) {
      bdd->add(flat(table[place].high), flat(table[place].low));
    }
    bdd->close_level(arguments[arguments.size() - level]);
    table.replace({});
  }
  bdd->root = flat(root);
  return bdd;
}

}  // namespace sysrel::bdd
