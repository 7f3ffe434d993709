// A first tree of joins, made greedily.
#pragma once

#include <algorithm>
#include <queue>

#include "elimination/tree.hpp"

namespace sysrel::elimination {

using Nets = std::vector<std::uint32_t>;

class Random {
 public:
  explicit Random(std::uint64_t seed) : seed_(seed) {}
  std::uint64_t next() { return hash_pair(++count_, seed_); }
  double uniform() { return static_cast<double>((next() >> 11) + 1) * 0x1p-53; }

 private:
  std::uint64_t seed_, count_ = 0;
};

// Tables that are still to be joined, and which of them hold each net.
class Forest {
 public:
  explicit Forest(Tree& tree) : tree_(tree), holders_(2 * tree.first_product) {
    for (const Leaf& leaf : tree.leaves) {
      Nets nets{leaf.value};
      if (leaf.product != kNone) nets.push_back(leaf.product);
      for (const std::uint32_t net : nets)
        holders_[net].push_back(static_cast<std::uint32_t>(nets_.size()));
      nets_.push_back(std::move(nets));
    }
    joined_.resize(nets_.size());
  }

  const Nets& nets(std::uint32_t table) const { return nets_[table]; }

  std::vector<std::uint32_t> tables() const {
    std::vector<std::uint32_t> open;
    for (std::uint32_t table = 0; table < nets_.size(); ++table) {
      if (!joined_[table]) open.push_back(table);
    }
    return open;
  }

  // Makes every join whose result is no larger than a part; no order can gain by delaying one.
  void absorb_small() {
    Pacer pacer;
    for (std::uint32_t table = 0; table < nets_.size(); ++table) {
      for (std::size_t i = 0; !joined_[table] && i < nets_[table].size(); ++i) {
        for (const std::uint32_t other : holders_[nets_[table][i]]) {
          pacer.step(16);
          const std::size_t larger = std::max(nets_[table].size(), nets_[other].size());
          const std::uint32_t pair[] = {table, other};
          if (other == table || left_open(pair).size() > larger) continue;
          join(table, other);
          break;
        }
      }
    }
  }

  // Eliminates the net that leaves the smallest table, again and again.
  void join_greedily(Random& random) {
    using Entry = std::pair<double, std::uint32_t>;
    std::priority_queue<Entry, std::vector<Entry>, std::greater<>> queue;
    std::vector<double> scores(holders_.size());
    const auto rate = [&](std::uint32_t net) {
      if (holders_[net].size() < 2) return;
      std::size_t largest = 0;
      for (const std::uint32_t table : holders_[net])
        largest = std::max(largest, nets_[table].size());
      const auto width = static_cast<double>(left_open(holders_[net]).size());
      scores[net] = width - 0.5 * static_cast<double>(largest) + random.uniform();
      queue.push({scores[net], net});
    };
    for (std::uint32_t net = 0; net < holders_.size(); ++net) rate(net);
    for (; !queue.empty(); checkpoint()) {
      const auto [score, net] = queue.top();
      queue.pop();
      if (score != scores[net] || holders_[net].size() < 2) continue;
      while (holders_[net].size() > 1) {
        std::ranges::stable_sort(holders_[net], {},
                                 [&](std::uint32_t table) { return nets_[table].size(); });
        join(holders_[net][0], holders_[net][1]);
      }
      for (const std::uint32_t neighbour : nets_.back()) rate(neighbour);
    }
    for (auto open = tables(); open.size() > 1; open = tables()) join(open[0], open[1]);
  }

 private:
  Nets left_open(std::span<const std::uint32_t> tables) const {
    Nets all, open;
    for (const std::uint32_t table : tables)
      all.insert(all.end(), nets_[table].begin(), nets_[table].end());
    std::ranges::sort(all);
    for (std::size_t first = 0, last = 0; first < all.size(); first = last) {
      while (last < all.size() && all[last] == all[first]) ++last;
      if (last - first < holders_[all[first]].size() || all[first] == tree_.root_net)
        open.push_back(all[first]);
    }
    return open;
  }

  void join(std::uint32_t left, std::uint32_t right) {
    const std::uint32_t pair[] = {left, right};
    Nets open = left_open(pair);
    for (const std::uint32_t table : pair) {
      for (const std::uint32_t net : nets_[table]) std::erase(holders_[net], table);
      joined_[table] = true;
    }
    for (const std::uint32_t net : open)
      holders_[net].push_back(static_cast<std::uint32_t>(nets_.size()));
    nets_.push_back(std::move(open));
    joined_.push_back(false);
    tree_.joins.push_back({left, right});
  }

  Tree& tree_;
  std::vector<Nets> nets_, holders_;
  std::vector<bool> joined_;
};

}  // namespace sysrel::elimination
