#include "dynamic_trees/exploration.hpp"

#include <algorithm>
#include <cstring>
#include <stdexcept>
#include <string_view>
#include <tuple>

namespace sysrel::dynamic_trees {
namespace {

constexpr Index kHasFailed = 0, kIsSafe = 1, kEmpty = 0;

struct TooLarge {};

struct Move {
  Index target, clock;
  double rate;
};

class Explorer {
 public:
  Explorer(const Tree& tree, const Reach& reach)
      : tree_(tree), reach_(reach), width_(tree.nodes.size()), rules_(tree), slots_(1024, kEmpty) {
    bytes_.assign(2 * width_, 0);
    begins_.assign(3, 0);
  }

  Chain run() {
    std::vector<Index> failed;
    tosses_.each([&](const Coin& coin) {
      failed.clear();
      for (const Index event : rules_.events()) {
        if (coin(tree_.nodes[event].chance, tree_.nodes[event].against)) failed.push_back(event);
      }
      rules_.start(next_, failed, coin);
      const Index number = number_of_next();
      start_.resize(std::max(start_.size(), size()), 0);
      start_[number] += tosses_.weight;
    });
    for (Index source = 2; source < size(); ++source) follow(source);
    return in_order();
  }

 private:
  std::size_t size() const { return bytes_.size() / width_; }
  const std::uint8_t* stored(Index number) const { return bytes_.data() + number * width_; }

  void follow(Index source) {
    state_.assign(stored(source), stored(source) + width_);
    paces_ = rules_.paces(state_);
    own_.clear();
    for (const Index event : rules_.events()) {
      const Node& node = tree_.nodes[event];
      const bool runs = paces_[event] == Pace::kRunning;
      const double rate = runs ? node.rate : node.waiting;
      if (paces_[event] == Pace::kStopped || !rate) continue;
      tosses_.each([&](const Coin& coin) {
        next_ = state_;
        if (runs && Index{state_[event]} / kStage + 1 < node.count) {
          next_[event] += kStage;
        } else if (!rules_.fail(next_, {&event, 1}, coin)) {
          return;
        }
        own_.push_back({number_of_next(), runs ? node.clock : 0, rate * tosses_.weight});
      });
    }
    const auto ends = [](const Move& move) { return std::tuple(move.target, move.clock); };
    std::ranges::sort(own_, {}, ends);
    for (const Move& move : own_) {
      if (moves_.size() > begins_.back() && ends(moves_.back()) == ends(move)) {
        moves_.back().rate += move.rate;
      } else {
        moves_.push_back(move);
      }
    }
    begins_.push_back(moves_.size());
  }

  // Any swap gives a state with the same future. Those that lower it bring most such states to one.
  void make_canonical() {
    for (bool has_moved = true; has_moved;) {
      has_moved = false;
      for (const Swap& swap : reach_.swaps) {
        const auto first = std::ranges::find_if(
            swap, [&](const auto& pair) { return next_[pair.first] != next_[pair.second]; });
        if (first == swap.end() || next_[first->first] < next_[first->second]) continue;
        for (const auto& [one, other] : std::span(first, swap.end())) {
          std::swap(next_[one], next_[other]);
        }
        has_moved = true;
      }
    }
  }

  Index number_of_next() {
    pacer_.step(width_);
    if ((work_ += static_cast<double>(width_)) > reach_.most_work) throw TooLarge();
    if (const auto outcome = rules_.outcome(next_))
      return outcome == kFailed ? kHasFailed : kIsSafe;
    if (reach_.forgets) rules_.forget(next_);
    make_canonical();
    Index& slot = slot_of(next_.data());
    if (slot != kEmpty) return slot;
    if (size() >= reach_.most_states) throw TooLarge();
    const Index number = slot = static_cast<Index>(size());
    bytes_.resize(bytes_.size() + width_);
    std::memcpy(bytes_.data() + number * width_, next_.data(), width_);
    if (2 * size() > slots_.size()) {
      slots_.assign(4 * slots_.size(), kEmpty);
      for (Index each = 2; each < size(); ++each) slot_of(stored(each)) = each;
    }
    return number;
  }

  Index& slot_of(const std::uint8_t* state) {
    const std::string_view text(reinterpret_cast<const char*>(state), width_);
    for (std::size_t hash = std::hash<std::string_view>()(text);; ++hash) {
      Index& slot = slots_[hash & (slots_.size() - 1)];
      if (slot == kEmpty || !std::memcmp(state, stored(slot), width_)) return slot;
    }
  }

  std::span<const Move> moves_of(Index state) const {
    return {moves_.data() + begins_[state], moves_.data() + begins_[state + 1]};
  }

  // No failure is undone, so there is no cycle.
  Chain in_order() {
    Buffer<Index> entries(size(), 0), order, numbers(size(), 0);
    for (const Move& move : moves_) ++entries[move.target];
    for (Index state = 2; state < size(); ++state) {
      if (!entries[state]) order.push_back(state);
    }
    for (std::size_t done = 0; done < order.size(); ++done) {
      for (const Move& move : moves_of(order[done])) {
        if (!--entries[move.target] && move.target > kIsSafe) order.push_back(move.target);
      }
    }
    order.push_back(kIsSafe);
    order.push_back(kHasFailed);
    if (order.size() != size()) throw std::logic_error("the chain of a tree has a cycle");
    for (Index place = 0; place < size(); ++place) numbers[order[place]] = place;

    Chain chain;
    for (const Index state : order) {
      chain.start.push_back(state < start_.size() ? start_[state] : 0);
      for (const Move& move : moves_of(state)) {
        chain.sources.push_back(numbers[state]);
        chain.targets.push_back(numbers[move.target]);
        chain.clocks.push_back(move.clock);
        chain.rates.push_back(move.rate);
      }
    }
    return chain;
  }

  const Tree& tree_;
  const Reach& reach_;
  const std::size_t width_;
  Rules rules_;
  Tosses tosses_;
  Pacer pacer_;
  double work_ = 0;
  Buffer<Index> slots_;
  Buffer<std::uint8_t> bytes_;
  Buffer<std::size_t> begins_;  // of each state's moves
  Buffer<Move> moves_;
  Buffer<double> start_;
  std::vector<Move> own_;
  std::vector<Pace> paces_;
  State state_, next_;
};

}  // namespace

std::optional<Chain> explore(const Tree& tree, const Reach& reach) {
  try {
    return Explorer(tree, reach).run();
  } catch (const TooLarge&) {
    return std::nullopt;
  }
}

}  // namespace sysrel::dynamic_trees
