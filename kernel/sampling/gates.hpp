// Logic that is evaluated state by state, and so needs no BDD.
#pragma once

#include <span>
#include <vector>

#include "bdd.hpp"

namespace sysrel::sampling {

using Index = std::uint32_t;

// Index 0 is the constant, 1 to `arity` are the arguments, and each gate follows its operands.
struct Gates {
  static constexpr Index kOdd = 0;

  Index arity;
  std::span<const Index> thresholds;  // how many operands make each gate true, or kOdd
  std::span<const Index> starts;      // of each gate's operands, and the end of the last one's
  std::span<const Literal> literals;

  std::size_t size() const { return 1 + arity + thresholds.size(); }
  Index needed(std::size_t node) const { return thresholds[node - arity - 1]; }
  std::span<const Literal> operands(std::size_t node) const {
    const std::size_t gate = node - arity - 1;
    return literals.subspan(starts[gate], starts[gate + 1] - starts[gate]);
  }
};

// The value of every node, kept true as arguments change by touching only what a change reaches.
class Signals {
 public:
  struct Node {
    Index count;  // of its operands that are true
    Index needed;
    bool value, is_watched;
  };

  // All of the arguments start true.
  explicit Signals(const Gates& gates);

  bool operator[](Literal literal) const {
    return nodes_[index_of(literal)].value != (literal & 1);
  }
  bool argument(Index number) const { return nodes_[number + 1].value; }
  void set(Index number, bool value) {
    if (argument(number) != value) flip(number);
  }
  void flip(Index number);
  void reset() { nodes_ = all_true_; }
  const Buffer<Node>& nodes() const { return nodes_; }
  void restore(const Buffer<Node>& nodes) { nodes_ = nodes; }
  // Each change of a watched node adds its index to `changed`, for the caller to clear.
  void watch(Literal literal) {
    nodes_[index_of(literal)].is_watched = all_true_[index_of(literal)].is_watched = true;
  }
  std::vector<Index> changed;
  // If there is one, each argument that changes is added to it.
  std::vector<Index>* journal = nullptr;
  // How many operands have been visited, as a measure of work that does not depend on the machine.
  std::uint64_t visits() const { return visits_; }

 private:
  static bool decide(const Node& node) {
    return node.needed == Gates::kOdd ? node.count & 1 : node.count >= node.needed;
  }
  void announce(Index node);

  Buffer<Node> nodes_, all_true_;
  Buffer<Index> first_use_;
  Buffer<Literal> uses_;  // the gates that use each node, negated where they use its negation
  std::vector<Index> pending_;
  std::uint64_t visits_ = 0;
};

}  // namespace sysrel::sampling
