#include "dynamic_trees/rules.hpp"

#include <algorithm>
#include <utility>

namespace sysrel::dynamic_trees {
namespace {

// Above the status: of a unit, of a place, and of a dependency.
constexpr std::uint8_t kTaken = 4, kAwake = 8, kServing = 4, kFiring = 4;
// What is needed of a node: that it is kept, its value, or whether it runs.
constexpr std::uint8_t kKept = 1, kValue = 2, kRuns = 4;

bool is_open(std::uint8_t byte) { return (byte & kStatus) == kOpen; }

}  // namespace

Rules::Rules(const Tree& tree) : tree_(tree), nodes_(tree.nodes) {
  const auto size = static_cast<Index>(nodes_.size());
  for (auto* each : {&readers_, &holders_, &causes_, &restrictions_}) each->resize(size);
  for (auto* each : {&is_due_, &running_, &needs_}) each->resize(size);
  decided_in_.resize(size);
  paces_.resize(size);
  for (Index number = 0; number < size; ++number) {
    const Node& node = nodes_[number];
    switch (node.kind) {
      case Kind::kEvent:
        events_.push_back(number);
        break;
      case Kind::kUnit:
        if (node.count) lasting_units_.push_back(number);
        break;
      case Kind::kPlace:
        holders_[node.inputs[0]].push_back(number);
        break;
      case Kind::kSpare:
        spares_.push_back(number);
        for (const Index place : node.inputs) {
          if (nodes_[place].kind != Kind::kPlace) continue;
          holders_[place].push_back(number);
          readers_[nodes_[nodes_[place].inputs[0]].inputs[0]].push_back(number);
        }
        break;
      case Kind::kDependency:
        dependencies_.push_back(number);
        readers_[node.inputs[0]].push_back(number);
        for (const Index each : std::span(node.inputs).subspan(1)) causes_[each].push_back(number);
        break;
      case Kind::kSequence:
      case Kind::kExclusive:
        for (std::vector<Index> below{number}; !below.empty();) {
          const Index whole = below.back();
          below.pop_back();
          for (const Index part : nodes_[whole].inputs) {
            if (!restrictions_[part].empty() && restrictions_[part].back() == number) continue;
            restrictions_[part].push_back(number);
            below.push_back(part);
          }
        }
        [[fallthrough]];
      case Kind::kVote:
      case Kind::kPand:
      case Kind::kPor:
        for (const Index each : node.inputs) readers_[each].push_back(number);
        break;
    }
  }
}

void Rules::start(State& state, std::span<const Index> failed, const Coin& coin) {
  state.assign(nodes_.size(), kOpen);
  for (const Index gate : spares_) {
    for (const Index place : std::span(nodes_[gate].inputs).first(nodes_[gate].count)) {
      state[place] = kServing;
      state[nodes_[place].inputs[0]] = kTaken;
    }
  }
  keep_awake(state);
  ++steps_;
  for (const Index event : failed) decide(state, event, kFailed);
  for (const Index event : events_) {
    const Node& node = nodes_[event];
    const bool can_fail = node.rate || node.waiting || !causes_[event].empty();
    if (is_open(state[event]) && !can_fail) decide(state, event, kSafe);
  }
  settle(state, coin);
  fail_dependents(state, coin);
}

bool Rules::fail(State& state, std::span<const Index> events, const Coin& coin) {
  if (!step(state, events, coin)) return false;
  fail_dependents(state, coin);
  return true;
}

bool Rules::step(State& state, std::span<const Index> events, const Coin& coin) {
  if (std::ranges::any_of(events, [&](Index each) { return !restrictions_[each].empty(); })) {
    before_ = state;
  }
  ++steps_;
  for (const Index event : events) decide(state, event, kFailed);
  if (settle(state, coin)) return true;
  state = before_;
  return false;
}

void Rules::fail_dependents(State& state, const Coin& coin) {
  const auto fail_one = [&](Index dependency) {
    if (state[dependency] != kFiring) return false;
    return std::ranges::any_of(std::span(nodes_[dependency].inputs).subspan(1), [&](Index event) {
      return is_open(state[event]) && step(state, {&event, 1}, coin);
    });
  };
  while (outcome(state) == kOpen && std::ranges::any_of(dependencies_, fail_one)) {
  }
}

void Rules::decide(State& state, Index node, std::uint8_t status) {
  if (status == kOpen || !is_open(state[node])) return;
  state[node] = status;
  decided_in_[node] = steps_;
  for (const Index reader : readers_[node]) {
    if (is_due_[reader] || state[reader] == kIgnored) continue;
    is_due_[reader] = true;
    due_.push_back(reader);
    std::ranges::push_heap(due_, std::greater());
  }
}

// Gates settle from the bottom up. False if a restriction is then broken.
bool Rules::settle(State& state, const Coin& coin) {
  bool is_allowed = true;
  while (!due_.empty()) {
    std::ranges::pop_heap(due_, std::greater());
    const Index number = due_.back();
    due_.pop_back();
    is_due_[number] = false;
    const Node& node = nodes_[number];
    if (!is_allowed || (node.kind != Kind::kSpare && state[number] != kOpen)) continue;
    switch (node.kind) {
      case Kind::kVote: {
        Index failed = 0, possible = 0;
        for (const Index each : node.inputs) {
          failed += state[each] == kFailed;
          possible += state[each] != kSafe;
        }
        decide(state, number,
               failed >= node.count    ? kFailed
               : possible < node.count ? kSafe
                                       : kOpen);
        break;
      }
      case Kind::kPand:
      case Kind::kPor:
        decide(state, number, priority_status(state, node));
        break;
      case Kind::kSpare:
        change_over(state, number, coin);
        break;
      case Kind::kSequence:
      case Kind::kExclusive:
        is_allowed = !is_broken(state, node);
        break;
      case Kind::kDependency: {
        const bool fires = state[node.inputs[0]] == kFailed && coin(node.chance, node.against);
        state[number] = fires ? kFiring : kIgnored;
        break;
      }
      case Kind::kEvent:
      case Kind::kUnit:
      case Kind::kPlace:
        break;
    }
  }
  if (is_allowed) keep_awake(state);
  return is_allowed;
}

std::uint8_t Rules::priority_status(const State& state, const Node& gate) const {
  Index failed = 0, fresh = 0, leading = 0, safe = 0;
  for (Index place = 0; place < gate.inputs.size(); ++place) {
    const Index input = gate.inputs[place];
    safe += state[input] == kSafe;
    if (state[input] != kFailed) continue;
    ++failed;
    fresh += decided_in_[input] == steps_;
    leading += leading == place;
  }
  if (gate.count && fresh > 1) return kSafe;
  if (gate.kind == Kind::kPor) {
    return leading ? kFailed : failed || state[gate.inputs[0]] == kSafe ? kSafe : kOpen;
  }
  return safe || failed > leading ? kSafe : failed == gate.inputs.size() ? kFailed : kOpen;
}

bool Rules::is_broken(const State& state, const Node& restriction) const {
  const auto has_failed = [&](Index each) { return state[each] == kFailed; };
  return restriction.kind == Kind::kExclusive
             ? std::ranges::count_if(restriction.inputs, has_failed) > 1
             : !std::ranges::is_partitioned(restriction.inputs, has_failed);
}

void Rules::change_over(State& state, Index number, const Coin& coin) {
  const Node& gate = nodes_[number];
  std::span places(gate.inputs);
  const bool has_switch = nodes_[places.back()].kind != Kind::kPlace;
  const bool can_switch = !has_switch || state[places.back()] != kFailed;
  places = places.first(places.size() - has_switch);
  Index tries = 0, serving = 0;
  for (const Index place : places) {
    if (state[place] == kIgnored) continue;
    const Index unit = nodes_[place].inputs[0];
    if (state[nodes_[unit].inputs[0]] == kFailed) {
      state[unit] |= kTaken;
      tries += state[place] == kServing;
      state[place] = kIgnored;
    }
    serving += state[place] == kServing;
  }
  for (const Index place : places) {
    const Index unit = nodes_[place].inputs[0];
    if (!can_switch || state[place] != kOpen || state[unit] & kTaken) continue;
    while (tries && coin(gate.chance, gate.against)) --tries;
    if (!tries) break;
    --tries;
    ++serving;
    state[place] = kServing;
    state[unit] |= kTaken;
  }
  if (serving < gate.count) decide(state, number, kFailed);
}

bool Rules::runs(const Node& node) const {
  return node.wakers.empty() ||
         std::ranges::any_of(node.wakers, [&](Index unit) { return running_[unit]; });
}

// Finds the units that run: those that serve in a gate that runs.
void Rules::wake(const State& state) {
  std::ranges::fill(running_, false);
  for (const Index unit : lasting_units_) running_[unit] = (state[unit] & kAwake) != 0;
  for (bool is_new = true; is_new;) {
    bool is_any_asleep = is_new = false;
    for (auto gate = spares_.rbegin(); gate != spares_.rend(); ++gate) {
      if (!runs(nodes_[*gate])) {
        is_any_asleep = true;
        continue;
      }
      for (const Index place : nodes_[*gate].inputs) {
        if (nodes_[place].kind != Kind::kPlace || state[place] != kServing) continue;
        is_new |= !std::exchange(running_[nodes_[place].inputs[0]], true);
      }
    }
    is_new &= is_any_asleep;
  }
}

void Rules::keep_awake(State& state) {
  if (lasting_units_.empty()) return;
  wake(state);
  for (const Index unit : lasting_units_) {
    if (running_[unit]) state[unit] |= kAwake;
  }
}

const std::vector<Pace>& Rules::paces(const State& state) {
  static const Coin never = [](double, double) { return false; };
  if (!spares_.empty()) wake(state);
  for (const Index event : events_) {
    paces_[event] = !is_open(state[event]) ? Pace::kStopped
                    : runs(nodes_[event])  ? Pace::kRunning
                                           : Pace::kWaiting;
  }
  for (const Index event : events_) {
    if (paces_[event] == Pace::kStopped || restrictions_[event].empty()) continue;
    if (!step(trial_ = state, {&event, 1}, never)) paces_[event] = Pace::kStopped;
  }
  return paces_;
}

bool Rules::serves(const State& state, Index gate) const {
  return std::ranges::any_of(nodes_[gate].inputs, [&](Index place) {
    return nodes_[place].kind == Kind::kPlace && state[place] == kServing;
  });
}

void Rules::need(Index node, std::uint8_t what) {
  if (needs_[node] & what) return;
  needs_[node] |= what;
  wanted_.emplace_back(node, what);
}

void Rules::forget(State& state) {
  std::ranges::fill(needs_, 0);
  need(tree_.top, kValue);
  while (!wanted_.empty()) {
    const auto [node, what] = wanted_.back();
    wanted_.pop_back();
    what == kValue ? need_for_value(state, node) : need_for_running(state, node);
  }
  for (const Index unit : lasting_units_) {
    if (!(needs_[unit] & kRuns)) state[unit] &= ~kAwake;
  }
  for (std::size_t node = 0; node < state.size(); ++node) {
    if (!needs_[node]) state[node] = kIgnored;
  }
}

void Rules::need_for_value(const State& state, Index number) {
  const Node& node = nodes_[number];
  if (node.kind == Kind::kSpare ? !serves(state, number) : !is_open(state[number])) return;
  switch (node.kind) {
    case Kind::kEvent:
      for (const Index unit : node.wakers) need(unit, kRuns);
      for (const Index each : causes_[number]) need(each, kValue);
      for (const Index each : restrictions_[number]) {
        const auto& members = nodes_[each].inputs;
        const bool is_spent =
            nodes_[each].kind == Kind::kSequence && state[members[members.size() - 2]] == kFailed;
        if (!is_spent) need(each, kValue);
      }
      break;
    case Kind::kSpare: {
      bool has_spare = false;
      for (const Index place : node.inputs) {
        if (nodes_[place].kind != Kind::kPlace) {
          if (has_spare) need(place, kValue);
          continue;
        }
        const Index unit = nodes_[place].inputs[0];
        const bool is_free = state[place] == kOpen && !(state[unit] & kTaken);
        if (!is_free && state[place] != kServing) continue;
        has_spare |= is_free;
        needs_[place] |= kKept;
        needs_[unit] |= kKept;
        need(nodes_[unit].inputs[0], kValue);
        for (const Index rival : holders_[unit]) {
          const Index gate = holders_[rival][0];
          if (is_free && state[rival] == kOpen && serves(state, gate)) need(gate, kValue);
        }
      }
      break;
    }
    case Kind::kDependency:
      if (state[number] == kOpen) need(node.inputs[0], kValue);
      break;
    case Kind::kVote:
    case Kind::kPand:
    case Kind::kPor:
    case Kind::kSequence:
    case Kind::kExclusive:
      for (const Index each : node.inputs) need(each, kValue);
      break;
    case Kind::kUnit:
    case Kind::kPlace:
      break;
  }
}

void Rules::need_for_running(const State& state, Index unit) {
  if (state[unit] & kAwake) return;
  for (const Index place : holders_[unit]) {
    const Index gate = holders_[place][0];
    const bool may_serve = state[place] == kOpen && !(state[unit] & kTaken) && serves(state, gate);
    if (!may_serve && state[place] != kServing) continue;
    need(gate, kValue);
    for (const Index outer : nodes_[gate].wakers) need(outer, kRuns);
  }
}

}  // namespace sysrel::dynamic_trees
