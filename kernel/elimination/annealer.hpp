// Improves a tree of joins by simulated annealing over rotations.
#pragma once

#include <cmath>
#include <numeric>

#include "elimination/forest.hpp"

namespace sysrel::elimination {

class Annealer {
 public:
  // The joins from `first_join` on may be rearranged; `bases` are the tables that they start from.
  Annealer(Tree& tree, const Forest& forest, std::vector<std::uint32_t> bases,
           std::size_t first_join)
      : tree_(tree), bases_(std::move(bases)), first_join_(first_join) {
    std::vector<std::uint32_t> tables = bases_, place(tree.leaves.size() + tree.joins.size());
    for (std::size_t join = first_join; join < tree.joins.size(); ++join) {
      tables.push_back(static_cast<std::uint32_t>(tree.leaves.size() + join));
    }
    for (std::uint32_t node = 0; node < tables.size(); ++node) place[tables[node]] = node;
    for (const std::uint32_t base : bases_)
      nets_.insert(nets_.end(), forest.nets(base).begin(), forest.nets(base).end());
    std::ranges::sort(nets_);
    nets_.erase(std::unique(nets_.begin(), nets_.end()), nets_.end());
    words_ = nets_.size() / 64 + 1;
    now_.open.assign(tables.size() * words_, 0);
    now_.joins.resize(tables.size());
    products_.assign(words_, 0);
    trial_.resize(words_);
    for (std::size_t bit = 0; bit < nets_.size(); ++bit) {
      products_[bit / 64] |= Word{nets_[bit] >= tree.first_product} << bit % 64;
    }
    for (std::uint32_t node = 0; node < tables.size(); ++node) {
      for (const std::uint32_t net : forest.nets(tables[node])) {
        const std::size_t bit = std::ranges::lower_bound(nets_, net) - nets_.begin();
        open(node)[bit / 64] |= Word{1} << bit % 64;
      }
      if (is_base(node)) continue;
      const Join& join = tree.joins[tables[node] - tree.leaves.size()];
      now_.joins[node] = {place[join.left], place[join.right]};
    }
    for (std::size_t i = 0; i < kPowers; ++i) {
      two_[i] = std::pow(2.0, static_cast<double>(i));
      three_halves_[i] = std::pow(1.5, static_cast<double>(i));
    }
    measure();
  }

  // Cools from `hot` to `cold`, in inverse temperatures, and keeps the best tree that it meets.
  void anneal(double moves, double hot, double cold, Random& random) {
    const auto sweeps = static_cast<std::size_t>(moves / static_cast<double>(bases_.size()));
    State best = now_;
    double least = total();
    for (std::size_t i = 0; i < sweeps; ++i) {
      checkpoint();
      const double beta =
          hot * std::pow(cold / hot, static_cast<double>(i) / static_cast<double>(sweeps));
      best_path() == Path::kAvx2 ? sweep_with_avx2(beta, random) : sweep(beta, random);
      if (const double cost = total(); cost < least) {
        least = cost;
        best = now_;
      }
    }
    now_ = std::move(best);
  }

  std::uint32_t width() const { return *std::ranges::max_element(now_.ranks); }
  double total() const { return std::accumulate(now_.costs.begin(), now_.costs.end(), 0.0); }

  // Conditions on the value that takes part in most work. False if the widest tables have none.
  bool condition() {
    std::vector<double> weight(nets_.size());
    const std::uint32_t widest = width();
    const double all = total();
    for (std::uint32_t node = static_cast<std::uint32_t>(bases_.size()); node < now_.joins.size();
         ++node) {
      const Word *left = open(now_.joins[node].left), *right = open(now_.joins[node].right);
      for (std::size_t word = 0; word < words_; ++word) {
        for (Word bits = (left[word] | right[word]) & ~products_[word]; bits; bits &= bits - 1) {
          const int bit = std::countr_zero(bits);
          const bool narrows = now_.ranks[node] == widest && (open(node)[word] >> bit & 1);
          weight[64 * word + bit] += now_.costs[node] + (narrows ? 0.01 * all : 0);
        }
      }
    }
    for (std::size_t bit = 0; bit < nets_.size(); ++bit)
      weight[bit] *= nets_[bit] != tree_.root_net;
    const std::size_t bit = std::ranges::max_element(weight) - weight.begin();
    if (weight[bit] == 0) return false;
    for (std::uint32_t node = 0; node < now_.joins.size(); ++node)
      open(node)[bit / 64] &= ~(Word{1} << bit % 64);
    tree_.conditioned.push_back(nets_[bit]);
    measure();
    return true;
  }

  void write_back() {
    tree_.joins.resize(first_join_);
    tree_.width = width();
    tree_.cost = std::ldexp(total(), static_cast<int>(tree_.conditioned.size()));
    std::vector<std::uint32_t> table = bases_,
                               order{static_cast<std::uint32_t>(now_.joins.size() - 1)};
    table.resize(now_.joins.size());
    for (std::size_t i = 0; i < order.size(); ++i) {
      if (!is_base(order[i]))
        order.insert(order.end(), {now_.joins[order[i]].left, now_.joins[order[i]].right});
    }
    for (auto node = order.rbegin(); node != order.rend(); ++node) {
      if (is_base(*node)) continue;
      table[*node] = static_cast<std::uint32_t>(tree_.leaves.size() + tree_.joins.size());
      tree_.joins.push_back({table[now_.joins[*node].left], table[now_.joins[*node].right]});
    }
  }

 private:
  using Word = std::uint64_t;
  static constexpr std::size_t kPowers = 256;

  struct State {
    std::vector<Join> joins;
    Buffer<Word> open;
    std::vector<std::uint32_t> ranks;
    std::vector<double> costs;
  };

  bool is_base(std::uint32_t node) const { return node < bases_.size(); }
  Word* open(std::uint32_t node) { return &now_.open[node * words_]; }

  // The time for a join: its multiplications, its traffic, and listing the smaller table's terms.
  SYSREL_INLINE double cost_of(std::size_t left, std::size_t right, std::size_t result,
                               std::size_t all, std::size_t merged_products) const {
    const auto two = [&](std::size_t power) { return two_[std::min(power, kPowers - 1)]; };
    const double spread = three_halves_[std::min(merged_products, kPowers - 1)];
    return 0.15 * two(all) * spread + 0.4 * (two(left) + two(right) + two(result)) +
           3 * two(std::min(left, right) + merged_products);
  }

  void measure() { best_path() == Path::kAvx2 ? count_with_avx2() : count(); }
  // A processor with AVX2 also has an instruction that counts bits.
  SYSREL_AVX2 void count_with_avx2() { count(); }
  SYSREL_INLINE void count() {
    now_.ranks.assign(now_.joins.size(), 0);
    now_.costs.assign(now_.joins.size(), 0);
    for (std::uint32_t node = 0; node < now_.joins.size(); ++node) {
      for (std::size_t word = 0; word < words_; ++word)
        now_.ranks[node] += std::popcount(open(node)[word]);
    }
    for (std::uint32_t node = static_cast<std::uint32_t>(bases_.size()); node < now_.joins.size();
         ++node) {
      const auto [left, right] = now_.joins[node];
      std::size_t all = 0, merged = 0;
      for (std::size_t word = 0; word < words_; ++word) {
        all += std::popcount(open(left)[word] | open(right)[word]);
        merged += std::popcount(open(left)[word] & open(right)[word] & open(node)[word] &
                                products_[word]);
      }
      now_.costs[node] =
          cost_of(now_.ranks[left], now_.ranks[right], now_.ranks[node], all, merged);
    }
  }

  // Tries to turn ((kept, raised), lowered) into ((kept, lowered), raised).
  SYSREL_INLINE void rotate(std::uint32_t top, double beta, Random& random) {
    const std::uint64_t choice = random.next();
    Join& upper = now_.joins[top];
    if (is_base(upper.left) || ((choice & 1) && !is_base(upper.right)))
      std::swap(upper.left, upper.right);
    const std::uint32_t middle = upper.left;
    if (is_base(middle)) return;
    Join& lower = now_.joins[middle];
    if (choice & 2) std::swap(lower.left, lower.right);
    const Word *kept = open(lower.left), *raised = open(lower.right), *lowered = open(upper.right),
               *outside = open(top);
    std::size_t rank = 0, lower_all = 0, lower_merged = 0, upper_all = 0, upper_merged = 0;
    for (std::size_t word = 0; word < words_; ++word) {
      const Word both = kept[word] | lowered[word];
      const Word made = trial_[word] = both & (raised[word] | outside[word]);
      rank += std::popcount(made);
      lower_all += std::popcount(both);
      lower_merged += std::popcount(kept[word] & lowered[word] & made & products_[word]);
      upper_all += std::popcount(made | raised[word]);
      upper_merged += std::popcount(made & raised[word] & outside[word] & products_[word]);
    }
    const auto& ranks = now_.ranks;
    const double lower_cost =
        cost_of(ranks[lower.left], ranks[upper.right], rank, lower_all, lower_merged);
    const double upper_cost =
        cost_of(rank, ranks[lower.right], ranks[top], upper_all, upper_merged);
    const double ratio = (lower_cost + upper_cost) / (now_.costs[middle] + now_.costs[top]);
    if (ratio > 1 && beta * std::log2(static_cast<float>(ratio)) >
                         -std::log(static_cast<float>(random.uniform())))
      return;
    std::swap(lower.right, upper.right);
    std::ranges::copy(trial_, open(middle));
    now_.ranks[middle] = static_cast<std::uint32_t>(rank);
    now_.costs[middle] = lower_cost;
    now_.costs[top] = upper_cost;
  }

  // From the root down, so that a table can move down many levels in one sweep.
  SYSREL_INLINE void sweep(double beta, Random& random) {
    pending_.assign(1, static_cast<std::uint32_t>(now_.joins.size() - 1));
    while (!pending_.empty()) {
      const std::uint32_t node = pending_.back();
      pending_.pop_back();
      if (is_base(node)) continue;
      rotate(node, beta, random);
      pending_.push_back(now_.joins[node].left);
      pending_.push_back(now_.joins[node].right);
    }
  }
  SYSREL_AVX2 void sweep_with_avx2(double beta, Random& random) { sweep(beta, random); }

  Tree& tree_;
  std::vector<std::uint32_t> bases_, pending_;
  std::size_t first_join_, words_ = 0;
  Nets nets_;
  std::vector<Word> products_, trial_;
  State now_;
  double two_[kPowers], three_halves_[kPowers];
};

}  // namespace sysrel::elimination
