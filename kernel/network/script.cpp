#include "network/script.hpp"

#include <tuple>
#include <utility>

namespace sysrel::network {
namespace {

// The estimate is rough, so the usual way is left only for a clear gain in a long search.
constexpr double kLeastGain = 1.1, kLeastGainAwayFromTheSource = 2, kStatesWorthAChoice = 1e3;
constexpr std::size_t kMostSlots = 64;

// The ways to divide `nodes` into parts of which at most `groups` have more than one node.
double partitions(std::size_t nodes, std::size_t groups) {
  using Table = std::array<std::array<double, kMostSlots / 2 + 1>, kMostSlots + 1>;
  static const Table exactly = [] {
    // Node n stands alone, joins a group, or pairs with one of those that stood alone.
    Table ways{};
    std::array<std::array<double, kMostSlots + 2>, kMostSlots / 2 + 1> by_alone{}, next{};
    by_alone[0][0] = ways[0][0] = 1;
    for (std::size_t n = 1; n <= kMostSlots; ++n, by_alone = next) {
      for (std::size_t j = 0; j <= n / 2; ++j) {
        for (std::size_t alone = 0; alone <= n; ++alone) {
          ways[n][j] += next[j][alone] =
              (alone ? by_alone[j][alone - 1] : 0) + static_cast<double>(j) * by_alone[j][alone] +
              (j ? static_cast<double>(alone + 1) * by_alone[j - 1][alone + 1] : 0);
        }
      }
    }
    return ways;
  }();
  nodes = std::min(nodes, kMostSlots);
  double sum = 0;
  for (std::size_t j = 0; j <= std::min(groups, nodes / 2); ++j) sum += exactly[nodes][j];
  return sum;
}

class Writer {
 public:
  explicit Writer(const Graph& graph)
      : graph_(graph),
        nodes_(graph.node_arguments.size()),
        terminals_left_(graph.terminals.size()) {
    script_.is_directed = std::ranges::any_of(graph.links, &Link::one_way);
    for (const Link& link : graph.links) count(link, 1);
    for (const std::uint32_t node : graph.terminals) nodes_[node].is_terminal = true;
  }

  // Each node in turn, with its links to earlier nodes, or else to later ones.
  Script along(const std::vector<std::uint32_t>& order, bool looks_ahead) && {
    std::vector<std::uint32_t> position(order.size());
    for (std::uint32_t i = 0; i < order.size(); ++i) position[order[i]] = i;
    std::vector<std::vector<Link>> links(order.size());
    for (const Link& link : graph_.links) {
      const bool is_from_later = position[link.from] > position[link.to];
      links[is_from_later != looks_ahead ? link.from : link.to].push_back(link);
    }
    for (const std::uint32_t node : order) {
      enter(node);
      hubs_ += !links[node].empty();
      // A link goes first if its other end can then leave the frontier, and last if it must enter.
      std::ranges::stable_sort(links[node], {}, [&](const Link& link) {
        const std::uint32_t other = link.from + link.to - node;
        return std::tuple(!nodes_[other].has_entered, nodes_[other].links_left,
                          looks_ahead ? position[other] : 0);
      });
      for (const Link& link : links[node]) {
        enter(link.from + link.to - node);
        take(link);
      }
    }
    script_.slots = taken_.size();
    return std::move(script_);
  }

 private:
  struct Node {
    int links_in = 0, links_out = 0, links_left = 0;
    std::size_t slot = 0;
    bool is_terminal = false, has_entered = false;
  };

  void count(const Link& link, int change) {
    Node &from = nodes_[link.from], &to = nodes_[link.to];
    from.links_out += change, from.links_left += change;
    to.links_in += change, to.links_left += change;
    if (!link.one_way) to.links_out += change, from.links_in += change;
  }

  Event& add(Event::Kind kind, const Node& node) {
    Event event{kind, static_cast<std::uint8_t>(node.slot)};
    event.source_entered = nodes_[graph_.terminals.front()].has_entered;
    event.terminals_entered = terminals_left_ == 0;
    return script_.events.emplace_back(event);
  }

  void enter(std::uint32_t number) {
    Node& node = nodes_[number];
    if (std::exchange(node.has_entered, true)) return;
    node.slot = std::ranges::find(taken_, false) - taken_.begin();
    if (node.slot == taken_.size()) taken_.push_back(true);
    taken_[node.slot] = true;
    ++width_;
    terminals_left_ -= node.is_terminal;
    Event& entry = add(Event::Kind::kEnter, node);
    entry.is_terminal = node.is_terminal;
    entry.is_source = number == graph_.terminals.front();
    entry.argument = graph_.node_arguments[number];
    close(node, true, true);
  }

  void take(const Link& link) {
    Event& event = add(Event::Kind::kLink, nodes_[link.from]);
    event.other = static_cast<std::uint8_t>(nodes_[link.to].slot);
    event.one_way = link.one_way;
    event.argument = link.argument;
    count(link, -1);
    close(nodes_[link.from], !link.one_way, true);
    close(nodes_[link.to], true, !link.one_way);
    // Every link so far is at a hub, so each group of joined nodes has a hub of its own.
    script_.states += level_ = std::min(2 * level_, partitions(width_, hubs_));
  }

  void close(const Node& node, bool was_in, bool was_out) {
    if (script_.is_directed && was_in && !node.links_in) add(Event::Kind::kNoMoreIn, node);
    if (script_.is_directed && was_out && !node.links_out) add(Event::Kind::kNoMoreOut, node);
    if (node.links_left) return;
    add(Event::Kind::kLeave, node);
    taken_[node.slot] = false;
    --width_;
  }

  const Graph& graph_;
  std::vector<Node> nodes_;
  std::vector<bool> taken_;
  std::size_t terminals_left_, width_ = 0, hubs_ = 0;
  double level_ = 1;
  Script script_;
};

}  // namespace

// A dense network has its widest frontier at the end of the sweep. Going backwards and looking
// ahead meets the same frontiers, but the widest first, when few of its partitions can yet occur.
Script write_script(const Graph& graph, const Sweep& sweep) {
  Script usual = Writer(graph).along(sweep.nodes, false);
  if (usual.is_directed || usual.states < kStatesWorthAChoice) return usual;
  Script mirrored = Writer(graph).along({sweep.nodes.rbegin(), sweep.nodes.rend()}, true);
  const bool are_all_terminals = graph.terminals.size() == sweep.nodes.size();
  const double gain = are_all_terminals ? kLeastGain : kLeastGainAwayFromTheSource;
  return mirrored.states * gain < usual.states ? std::move(mirrored) : std::move(usual);
}

}  // namespace sysrel::network
