#include "markov/exploration.hpp"

#include <algorithm>

namespace sysrel::markov {
namespace {

// The states met so far, each kept as the list of its differences from the new state.
class Store {
 public:
  explicit Store(State as_new) : new_(std::move(as_new)), slots_(1024, kNowhere), begins_(1, 0) {}

  std::size_t size() const { return begins_.size() - 1; }

  // The state's position in the store, and whether it was added just now.
  std::pair<Index, bool> insert(const State& state) {
    const std::size_t begin = words_.size();
    const auto blocks = static_cast<Index>(state.status.size());
    for (Index block = 0; block < blocks; ++block) {
      if (state.status[block]) words_.push_back(block | std::uint64_t{state.status[block]} << 32);
    }
    for (Index place = 0; place < state.service.size(); ++place) {
      if (state.service[place] != new_.service[place]) words_.push_back(blocks + place);
    }
    Index& slot = slot_of(begin, words_.size());
    if (slot != kNowhere) {
      words_.resize(begin);
      return {slot, false};
    }
    const Index position = slot = static_cast<Index>(size());
    begins_.push_back(words_.size());
    if (2 * size() > slots_.size()) {
      slots_.assign(4 * slots_.size(), kNowhere);
      for (Index each = 0; each < size(); ++each) slot_of(begins_[each], begins_[each + 1]) = each;
    }
    return {position, true};
  }

  void read(Index position, State& state) const {
    state = new_;
    for (std::size_t at = begins_[position]; at < begins_[position + 1]; ++at) {
      const auto index = static_cast<Index>(words_[at]);
      if (index < state.status.size()) {
        state.status[index] = static_cast<Index>(words_[at] >> 32);
      } else {
        state.service[index - state.status.size()] ^= 1;
      }
    }
  }

 private:
  Index& slot_of(std::size_t begin, std::size_t end) {
    const std::uint64_t* const words = words_.data();
    std::uint64_t hash = 0;
    for (std::size_t at = begin; at < end; ++at) {
      hash = (hash + words[at] + 1) * 0x9e3779b97f4a7c15;
      hash ^= hash >> 29;
    }
    for (;; ++hash) {
      Index& slot = slots_[hash & (slots_.size() - 1)];
      if (slot == kNowhere || std::equal(words + begin, words + end, words + begins_[slot],
                                         words + begins_[slot + 1])) {
        return slot;
      }
    }
  }

  State new_;
  Buffer<Index> slots_;
  Buffer<std::size_t> begins_;
  Buffer<std::uint64_t> words_;
};

struct TooLarge {};

class Explorer {
 public:
  Explorer(const Layout& layout, const Reach& reach)
      : rules_(layout), reach_(reach), store_(rules_.as_new()) {
    if (reach.until_failure) add(kNowhere, false, std::vector<bool>(layout.watched.size()));
  }

  Explored run() {
    draw_starts();
    State state;
    for (std::size_t source = reach_.until_failure; source < positions_.size(); ++source) {
      store_.read(positions_[source], state);
      const double left_out = rules_.moves(state, reach_.depth, [&](const State& to, double rate) {
        const std::size_t target = number_of(to);
        if (target == source || !rate) return;
        found_.sources.push_back(static_cast<std::int64_t>(source));
        found_.targets.push_back(static_cast<std::int64_t>(target));
        found_.rates.push_back(rate);
      });
      found_.left_out[source] = left_out;
    }
    found_.work = rules_.work();
    return std::move(found_);
  }

 private:
  // Blocks with a fixed probability are drawn once, at time 0.
  void draw_starts() {
    const auto& blocks = rules_.layout().blocks;
    std::vector<Index> drawn, failed;
    for (Index number = 0; number < blocks.size(); ++number) {
      if (blocks[number].unsound) drawn.push_back(number);
    }
    if (drawn.size() > 30 || std::size_t{1} << drawn.size() > reach_.most_states) throw TooLarge();
    for (std::size_t draw = 0; draw < std::size_t{1} << drawn.size(); ++draw) {
      double chance = 1;
      failed.clear();
      for (std::size_t bit = 0; bit < drawn.size(); ++bit) {
        const Block& block = blocks[drawn[bit]];
        chance *= draw >> bit & 1 ? block.unsound : block.sound;
        if (draw >> bit & 1) failed.push_back(drawn[bit]);
      }
      if (!chance) continue;
      rules_.after_failures(rules_.as_new(), failed, [&](const State& state, double share) {
        const std::size_t number = number_of(state);
        found_.start[number] += chance * share;
      });
    }
  }

  std::size_t number_of(const State& state) {
    pacer_.step(state.status.size());
    if (rules_.work() > reach_.most_work) throw TooLarge();
    const auto [position, is_new] = store_.insert(state);
    if (is_new) {
      const bool works = rules_.works(state), is_kept = works || !reach_.until_failure;
      numbers_.push_back(is_kept ? positions_.size() : 0);
      const bool watches = is_kept && !rules_.layout().watched.empty();
      if (is_kept) add(position, works, watches ? rules_.watched(state) : std::vector<bool>());
    }
    return numbers_[position];
  }

  void add(Index position, bool works, const std::vector<bool>& watched) {
    if (positions_.size() == reach_.most_states) throw TooLarge();
    positions_.push_back(position);
    found_.start.push_back(0);
    found_.left_out.push_back(0);
    found_.up.push_back(works);
    for (const bool each : watched) found_.watched.push_back(each);
  }

  Rules rules_;
  Reach reach_;
  Store store_;
  Buffer<Index> positions_;      // in the store, of each state of the chain
  Buffer<std::size_t> numbers_;  // in the chain, of each state of the store
  Explored found_;
  Pacer pacer_;
};

}  // namespace

std::optional<Explored> explore(const Layout& layout, const Reach& reach) {
  try {
    return Explorer(layout, reach).run();
  } catch (const TooLarge&) {
    return std::nullopt;
  }
}

std::vector<Index> bearable_failures(const Layout& layout, const std::vector<Index>& blocks,
                                     std::size_t most) {
  constexpr double kMostWork = 2e7;
  Rules rules(layout);
  const State as_new = rules.as_new();
  const std::vector<double> rates = rules.failure_rates(as_new);
  std::vector<Index> failed;
  struct Outcome {
    bool works;
  };
  for (const Index block : blocks) {
    if (failed.size() == most || rules.work() > kMostWork) break;
    if (!rates[block]) continue;
    failed.push_back(block);
    try {
      // The first outcome is the one with the most changeovers, and the others are not needed.
      rules.after_failures(as_new, failed,
                           [&](const State& state, double) { throw Outcome{rules.works(state)}; });
    } catch (const Outcome& outcome) {
      if (!outcome.works) failed.pop_back();
    }
  }
  return failed;
}

}  // namespace sysrel::markov
