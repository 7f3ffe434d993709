#include "dynamic_trees/histories.hpp"

#include <algorithm>
#include <limits>
#include <random>

#include "guard.hpp"

namespace sysrel::dynamic_trees {

void simulate(const Tree& tree, std::span<double> running, std::span<double> waiting,
              std::uint64_t seed, std::span<double> lives) {
  constexpr double kNever = std::numeric_limits<double>::infinity();
  Rules rules(tree);
  const std::vector<Index>& events = rules.events();
  std::mt19937_64 random(seed);
  const Coin coin = [&](double chance, double against) {
    return chance && (!against || static_cast<double>(random() >> 11) * 0x1p-53 < chance);
  };
  State state;
  std::vector<Index> due;
  std::vector<std::pair<Index, double*>> ageing;
  Pacer pacer;
  for (std::size_t run = 0; run < lives.size(); ++run) {
    due.clear();
    for (const Index event : events) {
      if (coin(tree.nodes[event].chance, tree.nodes[event].against)) due.push_back(event);
    }
    rules.start(state, due, coin);
    double now = 0;
    while (rules.outcome(state) == kOpen) {
      pacer.step(events.size());
      const std::vector<Pace>& paces = rules.paces(state);
      double least = kNever;
      ageing.clear();
      for (std::size_t column = 0; column < events.size(); ++column) {
        const Pace pace = paces[events[column]];
        if (pace == Pace::kStopped) continue;
        double& left = (pace == Pace::kRunning ? running : waiting)[run * events.size() + column];
        ageing.emplace_back(events[column], &left);
        least = std::min(least, left);
      }
      if (least == kNever) break;
      now += least;
      due.clear();
      for (const auto& [event, left] : ageing) {
        if ((*left -= least) <= 0) due.push_back(event);
      }
      // Events of one instant fail in one step, unless only one at a time is allowed.
      if (!rules.fail(state, due, coin)) rules.fail(state, std::span(due).first(1), coin);
    }
    lives[run] = rules.outcome(state) == kFailed ? now : kNever;
  }
}

}  // namespace sysrel::dynamic_trees
