// What happens next in a dynamic fault tree, in which nothing is repaired.
//
// docs/dynamic-fault-trees.md states the rules, and solvers/dynamic_trees/tree.py says what the
// fields of each kind of node mean.
#pragma once

#include <cstdint>
#include <functional>
#include <span>
#include <vector>

namespace sysrel::dynamic_trees {

using Index = std::uint32_t;

enum class Kind {
  kEvent,
  kVote,
  kPand,
  kPor,
  kUnit,
  kPlace,
  kSpare,
  kSequence,
  kExclusive,
  kDependency
};

struct Node {
  Kind kind;
  Index count;
  std::vector<Index> inputs, wakers;
  double chance, against;
  double rate, waiting;
  Index clock;
};

// Inputs come before their node. The restrictions and then the dependencies come last.
struct Tree {
  std::vector<Node> nodes;
  Index top;
};

// A byte a node. Its two low bits are the status. An event keeps its stage above them.
using State = std::vector<std::uint8_t>;
constexpr std::uint8_t kOpen = 0, kFailed = 1, kSafe = 2, kIgnored = 3, kStatus = 3, kStage = 4;
constexpr Index kMostStages = 64;

enum class Pace : std::uint8_t { kStopped, kWaiting, kRunning };

// Decides something that has the first chance, against the second.
using Coin = std::function<bool(double, double)>;

// Not for two threads at once: it keeps its working space.
class Rules {
 public:
  explicit Rules(const Tree& tree);

  const std::vector<Index>& events() const { return events_; }
  std::uint8_t outcome(const State& state) const { return state[tree_.top] & kStatus; }

  // The state at time 0, when these events have failed from the start.
  void start(State& state, std::span<const Index> failed, const Coin& coin);
  // Fails these events in one step, and then their dependents. False if a restriction forbids it.
  bool fail(State& state, std::span<const Index> events, const Coin& coin);
  // How each event ages, by node.
  const std::vector<Pace>& paces(const State& state);
  // Marks as ignored all that can no longer change the top event.
  void forget(State& state);

 private:
  bool step(State& state, std::span<const Index> events, const Coin& coin);
  bool settle(State& state, const Coin& coin);
  void fail_dependents(State& state, const Coin& coin);
  void decide(State& state, Index node, std::uint8_t status);
  std::uint8_t priority_status(const State& state, const Node& gate) const;
  bool is_broken(const State& state, const Node& restriction) const;
  void change_over(State& state, Index gate, const Coin& coin);
  void wake(const State& state);
  void keep_awake(State& state);
  bool runs(const Node& node) const;
  bool serves(const State& state, Index gate) const;
  void need(Index node, std::uint8_t what);
  void need_for_value(const State& state, Index node);
  void need_for_running(const State& state, Index unit);

  const Tree& tree_;
  const std::vector<Node>& nodes_;
  std::vector<Index> events_, spares_, dependencies_, lasting_units_;
  // By node: the gates to settle after it; a unit's places, or a place's gate; and the
  // dependencies and restrictions that act on an event.
  std::vector<std::vector<Index>> readers_, holders_, causes_, restrictions_;

  std::vector<Index> due_;
  std::vector<std::pair<Index, std::uint8_t>> wanted_;
  std::vector<std::uint8_t> is_due_, running_, needs_;
  std::vector<std::uint64_t> decided_in_;
  std::uint64_t steps_ = 0;
  std::vector<Pace> paces_;
  State before_, trial_;
};

// Calls `run` once for each way in which its coins can fall. After it, `weight` is that way's
// chance.
class Tosses {
 public:
  template <class Run>
  void each(const Run& run) {
    falls_.clear();
    do {
      used_ = 0;
      weight = 1;
      run(coin_);
      while (!falls_.empty() && falls_.back()) falls_.pop_back();
      if (!falls_.empty()) falls_.back() = true;
    } while (!falls_.empty());
  }

  double weight = 1;

 private:
  std::vector<bool> falls_;
  std::size_t used_ = 0;
  Coin coin_ = [this](double chance, double against) {
    if (!chance || !against) return !against;
    if (used_ == falls_.size()) falls_.push_back(false);
    const bool fall = falls_[used_++];
    weight *= fall ? chance : against;
    return fall;
  };
};

}  // namespace sysrel::dynamic_trees
