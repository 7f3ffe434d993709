// A finished BDD as flat arrays: what evaluation and cut sets work on.
#pragma once

#include <cstdint>
#include <memory>
#include <mutex>
#include <span>

#include "guard.hpp"

namespace sysrel {

// Twice an index, plus one for negation. Index 0 is the constant.
using Literal = std::uint32_t;
constexpr Literal kTrue = 0, kFalse = 1;
constexpr std::uint32_t index_of(Literal literal) { return literal >> 1; }
constexpr Literal literal_of(std::size_t index) { return static_cast<Literal>(index << 1); }
constexpr std::size_t kMostNodes = (std::size_t{1} << 31) - 1;

struct Branch {
  Literal high, low;  // where to go when the argument is true, and when it is false
};

// The nodes [begin, end) test one argument, and lead only to the nodes of earlier levels.
struct Level {
  std::uint32_t argument, begin, end;
};

class Bdd {
 public:
  explicit Bdd(std::uint32_t arity) : arity(arity), nodes(1, Branch{kTrue, kTrue}) {}

  // Levels are added from the bottom up: add() their nodes, then close_level().
  Literal add(Literal high, Literal low) {
    if (high == low) return high;
    if (nodes.size() >= kMostNodes) throw std::bad_alloc();
    nodes.push_back({high, low});
    return literal_of(nodes.size() - 1);
  }
  void close_level(std::uint32_t argument);
  // The position in `levels` of a node other than the constant.
  std::size_t level_of(std::uint32_t node) const;

  // The same nodes as steps over a few reused registers, so that evaluation stays in the cache.
  struct Step {
    Literal high, low, result;
  };
  static constexpr std::size_t kLookAhead = 16;
  struct Schedule {
    Buffer<Step> steps;  // with kLookAhead idle steps at the end, for prefetching
    std::size_t registers = 1;
    Literal root = kTrue;
  };
  const Schedule& schedule() const;

  std::uint32_t arity;
  Buffer<Branch> nodes;
  Buffer<Level> levels;
  Literal root = kTrue;
  std::uint32_t needed = 0;  // unless 0, the function is that so many of the arguments are true

 private:
  mutable std::mutex scheduling_;
  mutable std::unique_ptr<Schedule> schedule_;
};

// True when `needed` or more of the arguments are.
std::shared_ptr<Bdd> threshold_bdd(std::uint32_t needed, std::uint32_t arity);

}  // namespace sysrel
