// The order of variable elimination, as a tree of joins of tables.
//
// A net is a binary variable: a value in the logic, or an AND gate's running product. A table has
// one binary index for each net that it shares with the rest. Giving a gate its own net lets a wide
// gate take its operands a few at a time, wherever they turn up, and nothing is ever subtracted.
#pragma once

#include <bit>
#include <cstdint>
#include <span>
#include <vector>

#include "logic.hpp"
#include "processor.hpp"

namespace sysrel::elimination {

constexpr std::uint32_t kNone = ~0u;

// Nets are numbered by the index of their node: values first, then running products.
struct Leaf {
  enum class Kind { kArgument, kOperand, kResult };
  Kind kind;
  std::uint32_t value;            // the net of the argument, the operand, or the gate's result
  std::uint32_t product = kNone;  // the net of the gate
  bool negated = false;
};

struct Join {
  std::uint32_t left, right;  // leaves are numbered first, then joins
};

struct Tree {
  std::vector<Leaf> leaves;
  std::vector<Join> joins;                 // the last is the root
  std::vector<std::uint32_t> conditioned;  // nets that are fixed to each value in turn
  std::uint32_t first_product = 0, root_net = 0;
  std::uint32_t width = 0;  // of the largest table, after conditioning
  double cost = 0;          // in proportion to the time that one case takes
};

// The logic must have only AND gates. `effort` is the number of moves to try, and tables are kept
// to 2^`most_width` entries. The search is seeded, so the same call gives the same tree.
Tree find_tree(const Logic& logic, double effort, std::uint32_t most_width, std::uint64_t seed);

}  // namespace sysrel::elimination
