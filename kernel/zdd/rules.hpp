// The operations of a Forest.
#pragma once

#include "zdd/forest.hpp"

namespace sysrel::zdd {

// Takes from the first family the sets that are in the second or, with `kSupersets`, that hold
// one of the second. In neither family may one set hold another.
template <bool kSupersets>
struct Remove {
  static constexpr bool kSuppressesZeros = true;

  static SYSREL_INLINE Ref terminal_case(const Node* nodes, Ref first, Ref& second) {
    if (first == kNone || first == second) return kNone;
    const Node& node = nodes[first];
    for (;; second = nodes[second].low) {
      if (second == kNone || node.most < nodes[second].fewest) return first;
      if (!kSupersets && node.fewest > nodes[second].most) return first;
      if (nodes[second].level <= node.level) break;
    }
    if (second == kUnit) return kSupersets || first == kUnit ? kNone : first;
    return first == second ? kNone : kOpen;
  }

  static SYSREL_INLINE Split split(const Node* nodes, Ref first, Ref second) {
    const Node &upper = nodes[first], &lower = nodes[second];
    if (upper.level > lower.level) {
      return {upper.level, upper.high, kSupersets ? second : kNone, kNone, upper.low, second};
    }
    const Ref again = kSupersets ? lower.low : kNone;
    return {upper.level, upper.high, lower.high, again, upper.low, lower.low};
  }
};

// AND of two functions if `kAbsorbing` is false, and OR if it is true.
template <Ref kAbsorbing>
struct Join {
  static constexpr bool kSuppressesZeros = false;

  static SYSREL_INLINE Ref terminal_case(const Node*, Ref& first, Ref& second) {
    if (first < second) std::swap(first, second);
    if (second == kAbsorbing || first == kAbsorbing) return kAbsorbing;
    return second <= kUnit || first == second ? first : kOpen;
  }

  static SYSREL_INLINE Split split(const Node* nodes, Ref first, Ref second) {
    const std::uint32_t level = std::max(nodes[first].level, nodes[second].level);
    const auto high = [&](Ref ref) { return nodes[ref].level == level ? nodes[ref].high : ref; };
    const auto low = [&](Ref ref) { return nodes[ref].level == level ? nodes[ref].low : ref; };
    return {level, high(first), high(second), kNone, low(first), low(second)};
  }
};

using Both = Join<kNone>;
using Either = Join<kUnit>;

}  // namespace sysrel::zdd
