#include <algorithm>
#include <cmath>
#include <span>
#include <stdexcept>
#include <tuple>
#include <unordered_set>

#include "guard.hpp"
#include "network/graph.hpp"
#include "processor.hpp"

namespace sysrel::network {
namespace {

using Neighbours = std::vector<std::vector<std::uint32_t>>;

// Each node of the frontier multiplies the number of states by about this much.
constexpr double kGrowth = 3;
// A partial sweep is judged as if its present frontier were to last this many more steps.
constexpr double kHorizon = 6;
constexpr double kMostSearchSteps = 3e6;

double states_at(std::size_t width) { return std::pow(kGrowth, std::min<std::size_t>(width, 400)); }

struct Partial {
  std::vector<bool> placed;
  struct Open {
    std::uint32_t node, links_left;
  };
  std::vector<Open> frontier;
  std::uint64_t hash = 0;
  std::uint32_t trail = 0, width = 0;
  double cost = 0;
};

struct Move {
  double score;
  std::uint32_t open_links, parent, node;
  auto key() const { return std::tie(score, open_links, parent, node); }
};

class Beam {
 public:
  explicit Beam(const Neighbours& neighbours)
      : neighbours_(neighbours), tallies_(neighbours.size()) {}

  Sweep search(std::span<const std::uint32_t> starts, std::size_t breadth) {
    trails_.assign(1, {});
    std::vector<Partial> beam(1);
    beam[0].placed.resize(neighbours_.size());
    std::vector<Move> moves;
    for (const std::uint32_t node : starts) moves.push_back({0, 0, 0, node});
    for (std::size_t step = 0; step < neighbours_.size(); ++step) {
      beam = follow(beam, moves, breadth);
      moves.clear();
      for (std::uint32_t parent = 0; parent < beam.size(); ++parent) propose(beam, parent, moves);
      std::ranges::sort(moves, {}, &Move::key);
    }
    const Partial& best = *std::ranges::min_element(beam, {}, &Partial::cost);
    Sweep sweep{{}, best.width, best.cost};
    for (std::uint32_t at = best.trail; at; at = trails_[at].before)
      sweep.nodes.push_back(trails_[at].node);
    std::ranges::reverse(sweep.nodes);
    return sweep;
  }

 private:
  struct Trail {
    std::uint32_t node, before;
  };
  struct Tally {
    std::uint32_t links = 0, closes = 0;
  };

  void propose(const std::vector<Partial>& beam, std::uint32_t parent, std::vector<Move>& moves) {
    const Partial& partial = beam[parent];
    std::uint32_t open_links = 0;
    touched_.clear();
    for (const auto& [node, links_left] : partial.frontier) {
      open_links += links_left;
      pacer_.step(neighbours_[node].size());
      for (const std::uint32_t next : neighbours_[node]) {
        if (partial.placed[next]) continue;
        if (tallies_[next].links++ == 0) touched_.push_back(next);
        tallies_[next].closes += links_left == 1;
      }
    }
    const std::size_t first = moves.size();
    for (const std::uint32_t node : touched_) {
      const Tally tally = std::exchange(tallies_[node], {});
      const auto onward = static_cast<std::uint32_t>(neighbours_[node].size()) - tally.links;
      const std::size_t width = partial.frontier.size() - tally.closes + (onward > 0);
      const Move move{partial.cost + kHorizon * states_at(width), open_links - tally.links + onward,
                      parent, node};
      // A node that leaves the frontier no wider can be taken at once, with nothing lost.
      if (onward == 0 || (tally.closes && onward == 1)) {
        for (const std::uint32_t other : touched_) tallies_[other] = {};
        moves.resize(first);
        moves.push_back(move);
        return;
      }
      moves.push_back(move);
    }
  }

  std::vector<Partial> follow(std::vector<Partial>& beam, const std::vector<Move>& moves,
                              std::size_t breadth) {
    std::vector<Partial> next;
    std::unordered_set<std::uint64_t> seen;
    for (const Move& move : moves) {
      if (next.size() == breadth) break;
      const std::uint64_t hash = beam[move.parent].hash ^ hash_pair(move.node + 1, 1);
      if (!seen.insert(hash).second) continue;
      next.push_back(breadth == 1 ? std::move(beam[move.parent]) : beam[move.parent]);
      next.back().hash = hash;
      place(next.back(), move.node);
    }
    return next;
  }

  void place(Partial& partial, std::uint32_t node) {
    const std::vector<std::uint32_t>& around = neighbours_[node];
    auto links_left = static_cast<std::uint32_t>(around.size());
    for (Partial::Open& open : partial.frontier) {
      if (!std::ranges::binary_search(around, open.node)) continue;
      --open.links_left;
      --links_left;
    }
    partial.frontier.push_back({node, links_left});
    std::erase_if(partial.frontier, [](const Partial::Open& open) { return !open.links_left; });
    partial.placed[node] = true;
    partial.width = std::max(partial.width, static_cast<std::uint32_t>(partial.frontier.size()));
    partial.cost += states_at(partial.frontier.size());
    trails_.push_back({node, partial.trail});
    partial.trail = static_cast<std::uint32_t>(trails_.size() - 1);
  }

  const Neighbours& neighbours_;
  std::vector<Tally> tallies_;
  std::vector<std::uint32_t> touched_;
  Buffer<Trail> trails_;
  Pacer pacer_;
};

// The nodes in the order in which a breadth-first walk from `start` meets them.
std::vector<std::uint32_t> outwards(const Neighbours& neighbours, std::uint32_t start) {
  std::vector<std::uint32_t> order{start};
  std::vector<bool> seen(neighbours.size());
  seen[start] = true;
  for (std::size_t i = 0; i < order.size(); ++i) {
    for (const std::uint32_t next : neighbours[order[i]]) {
      if (!seen[next]) order.push_back(next);
      seen[next] = true;
    }
  }
  if (order.size() < neighbours.size()) throw std::invalid_argument("the graph is not connected");
  return order;
}

}  // namespace

Sweep find_sweep(const Graph& graph) {
  Neighbours neighbours(graph.node_arguments.size());
  for (const Link& link : graph.links) {
    neighbours[link.from].push_back(link.to);
    neighbours[link.to].push_back(link.from);
  }
  for (auto& around : neighbours) {
    std::ranges::sort(around);
    around.erase(std::unique(around.begin(), around.end()), around.end());
  }
  // A sweep from the source has fewer states: it follows only the part joined to the source.
  std::vector<std::uint32_t> starts{graph.terminals.front(), graph.terminals.back()};
  for (int hop = 0; hop < 3; ++hop) starts.push_back(outwards(neighbours, starts.back()).back());
  const bool is_directed = std::ranges::any_of(graph.links, &Link::one_way);

  Beam beam(neighbours);
  Sweep best;
  const auto count = static_cast<double>(neighbours.size());
  for (std::size_t breadth = 1;; breadth *= 6) {
    for (std::size_t i = 0; i < starts.size(); ++i) {
      if (std::find(starts.begin(), starts.begin() + i, starts[i]) != starts.begin() + i) continue;
      Sweep sweep = beam.search({&starts[i], 1}, breadth);
      if (i > 0 && is_directed) sweep.cost *= kGrowth * kGrowth;
      if (i > 1 && graph.terminals.size() < neighbours.size()) sweep.cost *= kGrowth;
      if (best.nodes.empty() || sweep.cost < best.cost) best = std::move(sweep);
    }
    const double next_steps = 6 * static_cast<double>(breadth * starts.size()) * count;
    if (next_steps * (60 + count / 64) > best.cost ||
        next_steps > kMostSearchSteps / (1 + best.width / 8.0))
      return best;
  }
}

}  // namespace sysrel::network
