#include "sampling/capacity.hpp"

#include <algorithm>
#include <stdexcept>

#include "sampling/clock.hpp"

namespace sysrel::sampling {
namespace {

constexpr std::size_t kMostRemembered = 1 << 21;

// By shortest augmenting paths. Arc 2i is the given arc i, and 2i + 1 is its reverse.
double most_flow(std::span<const Arc> arcs, std::span<const double> limits, Index source,
                 Index sink, std::uint64_t& steps) {
  Index vertices = std::max(source, sink) + 1;
  for (const Arc& arc : arcs) vertices = std::max({vertices, arc.from + 1, arc.to + 1});
  std::vector<std::vector<Index>> leaving(vertices);
  std::vector<double> room;
  for (const Arc& arc : arcs) {
    leaving[arc.from].push_back(static_cast<Index>(room.size()));
    leaving[arc.to].push_back(static_cast<Index>(room.size() + 1));
    room.insert(room.end(), {arc.operand < 0 ? kNever : limits[arc.operand], 0.0});
  }
  const auto head = [&](Index arc) { return arc & 1 ? arcs[arc / 2].from : arcs[arc / 2].to; };
  double total = 0;
  std::vector<int> came_by;
  std::vector<Index> reached;
  while (true) {
    came_by.assign(vertices, -1);
    reached.assign(1, source);
    for (std::size_t next = 0; next < reached.size() && came_by[sink] < 0; ++next) {
      for (const Index arc : leaving[reached[next]]) {
        // What is left of a full arc may be only rounding.
        if (room[arc] <= total * 1e-14 || head(arc) == source || came_by[head(arc)] >= 0) continue;
        came_by[head(arc)] = static_cast<int>(arc);
        reached.push_back(head(arc));
      }
    }
    steps += 5 + arcs.size();
    if (came_by[sink] < 0) return total;
    double more = kNever;
    for (Index at = sink; at != source; at = head(came_by[at] ^ 1)) {
      more = std::min(more, room[came_by[at]]);
    }
    if (more == kNever) return kNever;
    for (Index at = sink; at != source; at = head(came_by[at] ^ 1)) {
      room[came_by[at]] -= more;
      room[came_by[at] ^ 1] += more;
    }
    total += more;
  }
}

}  // namespace

Capacity::Capacity(const std::vector<CapacityNode>& nodes, Signals& signals, std::size_t parts)
    : nodes_(nodes),
      signals_(signals),
      values_(nodes.size()),
      states_(parts),
      users_(nodes.size()),
      gated_(signals.nodes().size()),
      of_part_(parts),
      is_stale_(nodes.size()) {
  for (Index node = 0; node < nodes.size(); ++node) {
    for (const Index operand : nodes[node].operands) users_[operand].push_back(node);
    if (nodes[node].part >= 0) of_part_[nodes[node].part].push_back(node);
    gated_[index_of(nodes[node].gate)].push_back(node);
    signals.watch(nodes[node].gate);
    values_[node] = evaluate(node);
  }
  first_values_ = values_;
}

void Capacity::reset() {
  value();
  values_ = first_values_;
  std::ranges::fill(states_, 0);
}

void Capacity::set_state(Index part, Index state) {
  if (std::exchange(states_[part], state) == state) return;
  for (const Index node : of_part_[part]) mark(node);
}

inline void Capacity::mark(Index node) {
  if (!std::exchange(is_stale_[node], true)) stale_.push(node);
}

double Capacity::value() {
  for (const Index signal : signals_.changed) {
    for (const Index node : gated_[signal]) mark(node);
  }
  signals_.changed.clear();
  while (!stale_.empty()) {
    const Index node = stale_.top();
    stale_.pop();
    is_stale_[node] = false;
    steps_ += 2;
    if (const double now = evaluate(node); std::exchange(values_[node], now) != now) {
      for (const Index user : users_[node]) mark(user);
    }
  }
  return values_.empty() ? 0 : values_.back();
}

double Capacity::evaluate(Index number) {
  const CapacityNode& node = nodes_[number];
  if (!signals_[node.gate]) return 0;
  double least = kNever, sum = 0;
  switch (node.kind) {
    case CapacityNode::Kind::kLevel:
      return node.levels[node.part < 0 ? 0 : states_[node.part]];
    case CapacityNode::Kind::kLeast:
      for (const Index operand : node.operands) least = std::min(least, values_[operand]);
      return least;
    case CapacityNode::Kind::kSum:
      for (const Index operand : node.operands) sum += values_[operand];
      return sum;
    case CapacityNode::Kind::kFlow:
      return flow(number);
  }
  throw std::logic_error("unknown kind of capacity");
}

double Capacity::flow(Index number) {
  const CapacityNode& node = nodes_[number];
  key_.clear();
  for (const Index operand : node.operands) key_.push_back(values_[operand]);
  key_.push_back(number);
  steps_ += 5 + key_.size() / 2;
  if (const auto known = known_flows_.find(key_); known != known_flows_.end()) return known->second;
  double least = kNever;
  for (const Index sink : std::span(node.terminals).subspan(1)) {
    least = std::min(least, most_flow(node.arcs, key_, node.terminals.front(), sink, steps_));
  }
  if (known_flows_.size() * (key_.size() + 12) < kMostRemembered) known_flows_[key_] = least;
  return least;
}

}  // namespace sysrel::sampling
