// What a system can deliver, kept true as signals change. engine/ledger.py explains the fields.
#pragma once

#include <map>
#include <queue>

#include "sampling/gates.hpp"

namespace sysrel::sampling {

struct Arc {
  Index from, to;
  int operand;  // its limit, or -1 if it has none
};

// It gives 0 unless its gate holds. Each node follows its operands.
struct CapacityNode {
  enum class Kind { kLevel, kLeast, kSum, kFlow };
  Kind kind;
  Literal gate;
  std::vector<Index> operands;
  std::vector<double> levels;  // one, or one for each state of a part's graph
  int part;
  std::vector<Arc> arcs;
  std::vector<Index> terminals;  // the source, then each sink
};

class Capacity {
 public:
  // It watches the gates in `signals`, and clears their changes.
  Capacity(const std::vector<CapacityNode>& nodes, Signals& signals, std::size_t parts);

  // After the signals are reset. Every graph is in its first state.
  void reset();
  void set_state(Index part, Index state);
  // That of the last node.
  double value();
  std::uint64_t steps() const { return steps_; }

 private:
  void mark(Index node);
  double evaluate(Index node);
  double flow(Index node);

  const std::vector<CapacityNode>& nodes_;
  Signals& signals_;
  std::vector<double> values_, first_values_;
  std::vector<Index> states_;
  std::vector<std::vector<Index>> users_, gated_, of_part_;
  std::vector<std::uint8_t> is_stale_;
  std::priority_queue<Index, std::vector<Index>, std::greater<>> stale_;
  std::map<std::vector<double>, double> known_flows_;  // by the limits, and then the node
  std::vector<double> key_;
  std::uint64_t steps_ = 0;
};

}  // namespace sysrel::sampling
