// What happens next in a structure with standby groups, shared loads and repair crews.
//
// docs/dependent-failures.md states the rules of standby, and solvers/markov/rules.py says what
// each field of a Layout means.
#pragma once

#include <cstdint>
#include <functional>
#include <limits>
#include <utility>
#include <vector>

namespace sysrel::markov {

using Index = std::uint32_t;
// Twice the index of a node, plus one if it is negated.
using Signal = std::uint32_t;

constexpr Index kNowhere = std::numeric_limits<Index>::max();

struct Gate {
  Index needed;  // kNowhere makes it an XOR
  std::vector<Signal> operands;
};

struct Block {
  double running, waiting, repair;
  bool takes_crew;
  double sound, unsound;
  Signal in_service;
};

struct Group {
  Index first_place, places, active;
  bool has_switch;
  Signal switch_works;
  double switch_success, switch_failure;
};

// The place of one unit in one standby group.
struct Place {
  Signal works;
  std::vector<Index> rivals;  // the places of the same unit in other groups
};

struct SharedLoad {
  std::vector<Signal> units;
  std::vector<Index> blocks;
  std::vector<double> factors;  // by the number of units that are down, from 0
};

// Node 0 is true. Then come the blocks, the groups, the places and the gates.
struct Layout {
  std::vector<Block> blocks;
  std::vector<Group> groups;  // inner ones first
  std::vector<Place> places;
  std::vector<Gate> gates;
  std::vector<SharedLoad> loads;
  std::vector<std::vector<std::pair<Index, Index>>> alike;  // a block, and its place or kNowhere
  std::vector<std::pair<Signal, std::vector<Index>>> private_blocks;
  Signal works;
  std::vector<Signal> watched;
  Index crews;
};

struct State {
  std::vector<Index> status;  // 0 works, 1 has failed, and from 2 on its place in the queue
  std::vector<std::uint8_t> service;
};

// Not for two threads at once: it keeps its working space.
class Rules {
 public:
  using Visit = std::function<void(const State&, double)>;

  explicit Rules(const Layout& layout);

  const Layout& layout() const { return layout_; }
  // How many blocks, places and operands have been looked at so far.
  double work() const { return work_; }

  State as_new() const;
  bool works(const State& state);
  std::vector<bool> watched(const State& state);
  // Visits each state that can come next, with its rate. With `depth` blocks under repair or
  // waiting for it, further such failures are left out, and their total rate is returned.
  double moves(const State& state, Index depth, const Visit& visit);
  // Visits the states that follow when these blocks fail at once, with their chances. They join
  // the queue for crews in this order.
  void after_failures(const State& state, const std::vector<Index>& blocks, const Visit& visit);
  // The failure rate of each block.
  const std::vector<double>& failure_rates(const State& state);

 private:
  struct Test {
    Signal signal;
    std::vector<Index> gates;  // those under it, operands first
  };
  struct Branch {
    std::vector<std::uint8_t> service;
    Index group;
    double weight;
  };

  std::vector<Index> gates_under(const std::vector<Signal>& signals) const;
  Test test_of(Signal signal) const { return {signal, gates_under({signal})}; }
  bool value(Signal signal) const { return values_[signal >> 1] ^ (signal & 1); }
  void evaluate(const std::vector<Index>& gates);
  bool holds(const Test& test);
  void load(const State& state);
  void staff(Index group, const State& state);
  void remember(const State& before);
  void fail(Index block);
  void settle(double weight, const Visit& visit);
  void change_over(Index group, double& weight);
  void make_canonical(State& state);

  const Layout& layout_;
  Index first_group_, first_place_, first_gate_;
  Test works_;
  std::vector<Test> units_, switches_, private_;
  std::vector<Index> rate_gates_, watched_gates_;
  double work_ = 0;

  std::vector<std::uint8_t> values_, unit_worked_, switch_worked_;
  std::vector<double> rates_, chances_;
  std::vector<Index> spares_;
  std::vector<std::uint64_t> marks_;
  std::vector<Branch> branches_;
  State next_, canonical_;
};

}  // namespace sysrel::markov
