// Unique nodes without negated edges, and one binary operation on them that never recurses.
//
// The rule says what the nodes mean: families of sets (a ZDD) or Boolean functions (a BDD).
#pragma once

#include <algorithm>
#include <limits>

#include "bdd.hpp"
#include "processor.hpp"

namespace sysrel::zdd {

// As families: no set, and only the empty set. As functions: false and true.
using Ref = std::uint32_t;
constexpr Ref kNone = 0, kUnit = 1, kOpen = std::numeric_limits<Ref>::max();

struct Node {
  std::uint32_t level;  // 0 for the two constants, rising towards the root
  Ref high, low;
  std::uint16_t fewest, most;  // high edges on a way to kUnit; both stop counting at kMany
};
constexpr std::uint16_t kMany = std::numeric_limits<std::uint16_t>::max();

// Counts steps, so that work which may be given up is given up at the same point every time.
class Effort {
 public:
  struct Exhausted {};

  explicit Effort(std::uint64_t allowance = std::numeric_limits<std::uint64_t>::max())
      : left_(allowance) {}
  void step(std::uint64_t steps = 1) {
    if (left_ < steps) throw Exhausted{};
    left_ -= steps;
    pacer_.step(steps);
  }

 private:
  std::uint64_t left_;
  Pacer pacer_;
};

// How an operation goes on below its top level. Unless `again` is kNone, the result of the high
// pair is put through the operation once more, with `again` as the second operand.
struct Split {
  std::uint32_t level;
  Ref first_high, second_high, again, first_low, second_low;
};

// A Rule has kSuppressesZeros, terminal_case(nodes, first&, second&), which gives the result or
// kOpen, and split(nodes, first, second).
template <class Rule>
class Forest {
 public:
  explicit Forest(Effort& effort)
      : nodes_{{0, kNone, kNone, kMany, 0}, {0, kUnit, kUnit, 0, 0}}, effort_(effort) {
    grow(16);
  }

  const Buffer<Node>& nodes() const { return nodes_; }

  Ref make(std::uint32_t level, Ref high, Ref low) {
    if (high == (Rule::kSuppressesZeros ? kNone : low)) return low;
    const std::uint64_t hash = hash_of(level, high, low);
    const auto tag = static_cast<Ref>(hash >> 32) & ~mask_;
    std::uint32_t at = hash & mask_;
    for (; slots_[at]; at = (at + 1) & mask_) {
      if ((slots_[at] & ~mask_) != tag) continue;
      const Node& node = nodes_[slots_[at] & mask_];
      if (node.high == high && node.low == low && node.level == level) return slots_[at] & mask_;
    }
    const auto next = [](std::uint16_t size) -> std::uint16_t { return size + (size < kMany); };
    const auto made = static_cast<Ref>(nodes_.size());
    nodes_.push_back({level, high, low, std::min(next(nodes_[high].fewest), nodes_[low].fewest),
                      std::max(next(nodes_[high].most), nodes_[low].most)});
    slots_[at] = tag | made;
    if (nodes_.size() * 2 > slots_.size()) grow(slots_.size() * 2);
    return made;
  }

  Ref apply(Ref first, Ref second) {
    for (;;) {
      Ref result = Rule::terminal_case(nodes_.data(), first, second);
      if (result == kOpen) {
        effort_.step();
        const Memo& memo = memo_for(first, second);
        if (memo.first != first || memo.second != second) {
          const Split split = Rule::split(nodes_.data(), first, second);
          frames_.push_back(
              {first, second, split.level, split.again, split.first_low, split.second_low, kOpen});
          first = split.first_high;
          second = split.second_high;
          continue;
        }
        result = memo.result;
      }
      for (; !frames_.empty() && frames_.back().high != kOpen; frames_.pop_back()) {
        const Frame& frame = frames_.back();
        const Node& old = nodes_[frame.first];
        const bool is_same =
            old.high == frame.high && old.low == result && old.level == frame.level;
        result = is_same ? frame.first : make(frame.level, frame.high, result);
        memo_for(frame.first, frame.second) = {frame.first, frame.second, result};
      }
      if (frames_.empty()) return result;
      Frame& frame = frames_.back();
      if (frame.again != kNone) {
        first = result;
        second = std::exchange(frame.again, kNone);
      } else {
        frame.high = result;
        first = frame.first_low;
        second = frame.second_low;
      }
    }
  }

  // Forgets the nodes that were made after there were `count`.
  void truncate(std::size_t count) {
    nodes_.resize(count);
    memos_.clear();
    grow(slots_.size());
  }

 private:
  struct Memo {
    Ref first, second, result;
  };
  struct Frame {
    Ref first, second;
    std::uint32_t level;
    Ref again, first_low, second_low, high;
  };

  static std::uint64_t hash_of(std::uint32_t level, Ref high, Ref low) {
    return hash_pair(std::uint64_t{high} << 32 | low, level);
  }
  Memo& memo_for(Ref first, Ref second) { return memos_[hash_pair(first, second) & memo_mask_]; }

  void grow(std::size_t slot_count) {
    if (slot_count > kMostNodes) throw std::bad_alloc();
    slots_.assign(slot_count, 0);
    mask_ = static_cast<std::uint32_t>(slot_count - 1);
    for (Ref ref = kUnit + 1; ref < nodes_.size(); ++ref) {
      const std::uint64_t hash = hash_of(nodes_[ref].level, nodes_[ref].high, nodes_[ref].low);
      std::uint32_t at = hash & mask_;
      while (slots_[at]) at = (at + 1) & mask_;
      slots_[at] = (static_cast<Ref>(hash >> 32) & ~mask_) | ref;
    }
    const Buffer<Memo> old = std::exchange(memos_, Buffer<Memo>(slot_count, {kOpen, kOpen, kOpen}));
    memo_mask_ = memos_.size() - 1;
    for (const Memo& memo : old) {
      if (memo.first != kOpen) memo_for(memo.first, memo.second) = memo;
    }
  }

  Buffer<Node> nodes_;
  Buffer<Ref> slots_;  // a node's number, with more of its hash in the unused bits
  Buffer<Memo> memos_;
  Buffer<Frame> frames_;
  std::uint32_t mask_ = 0;
  std::size_t memo_mask_ = 0;
  Effort& effort_;
};

// The nodes that `root` reaches, each after its branches, renumbered so that it is the last.
// The two constants stay in front; a constant root is returned as it is.
struct Pruned {
  Buffer<Node> nodes;
  Ref root;
};
Pruned prune(const Buffer<Node>& nodes, Ref root);

}  // namespace sysrel::zdd
