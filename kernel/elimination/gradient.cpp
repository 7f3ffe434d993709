// The backward pass through an elimination: an outcome's probability given each argument at once.
//
// The probability is linear in each argument's leaf, so the derivative by an entry of that leaf is
// the probability given that value. It is a sum of products, like the forward pass.
#include <algorithm>

#include "elimination/eliminator.hpp"
#include "elimination/forest.hpp"

namespace sysrel::elimination {
namespace {

constexpr std::size_t kSampleWords = 4;
// One less a probability is trusted while the result is at least this share of what was lost.
constexpr double kLeastShare = 1e-5;

}  // namespace

Eliminator::Gradient Eliminator::differentiate(std::span<const Chance> arguments,
                                               Given outcome) const {
  // Where no probability is 0, an entry of 0 is 0 for all arguments, and its slope is of no use.
  const bool skips_zeros = std::ranges::all_of(
      arguments, [](const Chance& each) { return each.yes > 0 && each.no > 0; });
  // A table's slopes are needed over the same steps as its values, so they take the same places.
  const auto task = [&](std::size_t slice, double* kept, Product::Scratch& scratch, double* part) {
    double* const slopes = kept + kept_size_;
    for (std::size_t leaf = 0; leaf < tree_.leaves.size(); ++leaf)
      fill_leaf(leaf, arguments, slice, kept + leaf * kLeafSize);
    for (const auto& [product, large, small, result] : steps_)
      product.run(kept + large.kept, kept + small.kept, kept + result.kept, scratch);
    const Place& root = steps_.back().result;
    std::copy_n(kept + root.kept, 2, part);
    slopes[root.reused] = outcome.no;
    slopes[root.reused + 1] = outcome.yes;
    for (std::size_t i = steps_.size(); i-- > 0;) {
      const auto& [product, large, small, result] = steps_[i];
      std::fill_n(slopes + large.reused, large.size, 0.0);
      std::fill_n(slopes + small.reused, small.size, 0.0);
      product.run_backwards({kept + large.kept, slopes + large.reused},
                            {kept + small.kept, slopes + small.reused}, slopes + result.reused,
                            skips_zeros, scratch);
    }
    for (std::size_t leaf = 0; leaf < tree_.leaves.size(); ++leaf) {
      const Leaf& own = tree_.leaves[leaf];
      if (own.kind != Leaf::Kind::kArgument) continue;
      const double* const found = slopes + leaf * kLeafSize;
      const std::uint32_t bit = slice_bits_[own.value];
      if (bit == kNone) {
        std::copy_n(found, 2, part + 2 * own.value);
      } else {
        part[2 * own.value + (slice >> bit & 1)] = found[0];
      }
    }
  };
  const std::vector<double> total =
      sum_over_slices(kept_size_ + arena_size_, 2 * (1 + arguments.size()), task);
  Gradient gradient{{arguments.begin(), arguments.end()}, {total[1], total[0]}, outcome, {}};
  for (std::size_t at = 2; at < total.size(); at += 2)
    gradient.given.push_back({total[at + 1], total[at]});
  return gradient;
}

// By a few seeded samples, which cost nothing beside a pass.
bool Eliminator::is_mostly_true(std::span<const Chance> arguments) const {
  Random random(1);
  int count = 0;
  for (std::size_t word = 0; word < kSampleWords; ++word) {
    std::vector<std::uint64_t> bits(tree_.first_product, ~std::uint64_t{0});
    for (const Leaf& leaf : tree_.leaves) {
      if (leaf.kind == Leaf::Kind::kOperand) {
        bits[leaf.product - tree_.first_product] &=
            leaf.negated ? ~bits[leaf.value] : bits[leaf.value];
      } else if (leaf.kind == Leaf::Kind::kArgument) {
        for (int i = 0; i < 64; ++i)
          bits[leaf.value] = bits[leaf.value] << 1 |
                             std::uint64_t{random.uniform() <= arguments[leaf.value - 1].yes};
      }
    }
    count += std::popcount(bits[tree_.root_net]) - 32;
  }
  return count > 0;
}

std::shared_ptr<const Eliminator::Gradient> Eliminator::remembered(
    std::span<const Chance> arguments) const {
  const auto is_same = [](const Chance& one, const Chance& other) {
    return one.yes == other.yes && one.no == other.no;
  };
  const std::lock_guard lock(remembering_);
  return last_ && std::ranges::equal(last_->arguments, arguments, is_same) ? last_ : nullptr;
}

// The rarer outcome's probabilities are the smaller, so their differences keep more digits.
std::shared_ptr<const Eliminator::Gradient> Eliminator::of_rarer_outcome(
    std::span<const Chance> arguments) const {
  if (auto known = remembered(arguments)) return known;
  const Given outcome = is_mostly_true(arguments) ? Given{0, 1} : Given{1, 0};
  auto made = std::make_shared<const Gradient>(differentiate(arguments, outcome));
  const std::lock_guard lock(remembering_);
  return last_ = made;
}

Buffer<Subtraction> Eliminator::slopes(std::span<const Chance> arguments) const {
  const auto rarer = of_rarer_outcome(arguments);
  const double sign = rarer->outcome.yes - rarer->outcome.no;
  Buffer<Subtraction> found;
  for (const auto [yes, no] : rarer->given) found.push_back({sign * (yes - no), yes + no});
  return found;
}

Buffer<Given> Eliminator::condition(std::span<const Chance> arguments, Given outcome) const {
  const auto rarer = of_rarer_outcome(arguments);
  const bool is_true_rare = rarer->outcome.yes > 0;
  const double if_rare = is_true_rare ? outcome.yes : outcome.no;
  const double if_common = is_true_rare ? outcome.no : outcome.yes;
  bool is_spoilt = false;
  const auto mixed = [&](double rare) {
    const double result = rare * if_rare + (1 - rare) * if_common;
    is_spoilt |= result < kLeastShare * if_common;
    return result;
  };
  Buffer<Given> found;
  for (const auto [yes, no] : rarer->given) found.push_back({mixed(yes), mixed(no)});
  return is_spoilt ? differentiate(arguments, outcome).given : found;
}

}  // namespace sysrel::elimination
