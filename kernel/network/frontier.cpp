#include "network/frontier.hpp"

#include <cstring>
#include <functional>
#include <numeric>
#include <optional>

#include "bdd/store.hpp"
#include "network/script.hpp"

namespace sysrel::network {
namespace {

// Where a branch leads: one of these, or kFirstState plus a state's number on the next level.
constexpr std::uint32_t kToTrue = 0, kToFalse = 1, kToUnknown = 2, kFirstState = 3;

struct Layer {
  std::uint32_t argument;
  Buffer<Branch> branches;
};

struct Search {
  std::uint32_t start = kToFalse;
  std::vector<Layer> layers;
};

template <class State>
class StateSet {
 public:
  void reset(std::size_t most) {
    if (most >= kMostNodes / 2) throw std::bad_alloc();
    states.clear();
    slots_.assign(std::bit_ceil(most + most / 4 + 2), 0);
    mask_ = static_cast<std::uint32_t>(slots_.size() - 1);
  }
  SYSREL_INLINE std::uint64_t expect(const State& state) const {
    std::uint64_t words[sizeof(State) / 8], hash = 0;
    std::memcpy(words, &state, sizeof(State));
    for (std::size_t i = 0; i < std::size(words); i += 2)
      hash = hash_pair(hash ^ words[i], words[i + 1] ^ (words[i + 1] >> 29) ^ (words[i] >> 31));
    prefetch(&slots_[hash & mask_]);
    return hash;
  }
  SYSREL_INLINE std::uint32_t find_or_add(const State& state, std::uint64_t hash) {
    const auto tag = static_cast<std::uint32_t>(hash >> 32) & ~mask_;
    for (std::uint32_t at = hash & mask_;; at = (at + 1) & mask_) {
      const std::uint32_t slot = slots_[at];
      if (slot == 0) {
        states.push_back(state);
        slots_[at] = tag | static_cast<std::uint32_t>(states.size());
        return static_cast<std::uint32_t>(states.size() - 1);
      }
      const std::uint32_t place = (slot & mask_) - 1;
      if ((slot & ~mask_) == tag && !std::memcmp(&states[place], &state, sizeof(State)))
        return place;
    }
  }

  Buffer<State> states;

 private:
  Buffer<std::uint32_t> slots_;
  std::uint32_t mask_ = 0;
};

template <class State>
SYSREL_INLINE Verdict play(State& state, std::span<const Event> events) {
  for (const Event& event : events) {
    if (const Verdict verdict = state.apply(event); verdict != Verdict::kOpen) return verdict;
  }
  return Verdict::kOpen;
}

constexpr std::uint32_t target_of(Verdict verdict) {
  return verdict == Verdict::kWorks ? kToTrue : kToFalse;
}

// The first of `events` depends on an argument; the others always happen.
template <class State>
Buffer<Branch> branch_out(const Buffer<State>& states, std::span<const Event> events,
                          StateSet<State>& next) {
  // In batches, so that the hash table is prefetched while the next states are computed.
  constexpr std::size_t kBatch = 32;
  std::array<State, 2 * kBatch> made;
  std::array<Verdict, 2 * kBatch> verdicts;
  std::array<std::uint64_t, 2 * kBatch> hashes;
  Buffer<Branch> branches(states.size());
  next.reset(2 * states.size());
  Pacer pacer;
  for (std::size_t first = 0; first < states.size(); first += kBatch) {
    const std::size_t count = 2 * std::min(kBatch, states.size() - first);
    for (std::size_t i = 0; i < count; ++i) {
      made[i] = states[first + i / 2];
      verdicts[i] = play(made[i], events.subspan(i % 2));
    }
    for (std::size_t i = 0; i < count; ++i) hashes[i] = next.expect(made[i]);
    const auto target = [&](std::size_t i) {
      if (verdicts[i] != Verdict::kOpen) return target_of(verdicts[i]);
      return kFirstState + next.find_or_add(made[i], hashes[i]);
    };
    for (std::size_t i = 0; i < count; i += 2) branches[first + i / 2] = {target(i), target(i + 1)};
    pacer.step(count);
  }
  return branches;
}

struct Limits {
  double most_states;
  std::span<const Chance> chances;  // given only when levels are cut to `width`
  std::size_t width = 0;
};

// Carries `mass` through a layer, and sends all but the likeliest states to kToUnknown.
template <class State>
void keep_likeliest(Layer& layer, Buffer<State>& states, Buffer<double>& mass,
                    const Limits& limits) {
  Buffer<double> onward(kFirstState + states.size(), 0.0);
  for (std::size_t i = 0; i < layer.branches.size(); ++i) {
    onward[layer.branches[i].high] += mass[i] * limits.chances[layer.argument].yes;
    onward[layer.branches[i].low] += mass[i] * limits.chances[layer.argument].no;
  }
  mass.assign(onward.begin() + kFirstState, onward.end());
  if (states.size() <= limits.width) return;
  std::nth_element(mass.begin(), mass.begin() + limits.width, mass.end(), std::greater{});
  const double cutoff = mass[limits.width];
  Buffer<std::uint32_t> moved(onward.size(), kToUnknown);
  std::iota(moved.begin(), moved.begin() + kFirstState, 0);
  mass.clear();
  for (std::size_t i = 0; i < states.size(); ++i) {
    if (onward[kFirstState + i] <= cutoff) continue;
    moved[kFirstState + i] = static_cast<std::uint32_t>(kFirstState + mass.size());
    states[mass.size()] = states[i];
    mass.push_back(onward[kFirstState + i]);
  }
  states.resize(mass.size());
  for (Branch& branch : layer.branches) branch = {moved[branch.high], moved[branch.low]};
}

template <class State>
std::optional<Search> search_with(const Script& script, const Limits& limits) {
  const auto next_choice = [&](auto from) {
    return std::find_if(from, script.events.end(),
                        [](const Event& each) { return each.argument >= 0; });
  };
  Search search;
  Buffer<State> states(1);
  Buffer<double> mass(1, 1.0);
  StateSet<State> next;
  auto begin = next_choice(script.events.begin());
  const Verdict at_once = play(states[0], {script.events.begin(), begin});
  search.start = at_once == Verdict::kOpen ? kFirstState : target_of(at_once);
  double visited = 0;
  while (at_once == Verdict::kOpen && begin != script.events.end()) {
    if ((visited += static_cast<double>(states.size())) > limits.most_states) return std::nullopt;
    checkpoint(static_cast<double>(begin - script.events.begin()) /
               static_cast<double>(script.events.size()));
    const auto end = next_choice(begin + 1);
    search.layers.push_back(
        {static_cast<std::uint32_t>(begin->argument), branch_out(states, {begin, end}, next)});
    states.swap(next.states);
    if (limits.width) keep_likeliest(search.layers.back(), states, mass, limits);
    begin = end;
  }
  return search;
}

std::optional<Search> search_along(const Graph& graph, const Sweep& sweep, const Limits& limits) {
  const Script script = write_script(graph, sweep);
  if (!script.is_directed) {
    if (script.slots <= Partition<16>::kSlots) return search_with<Partition<16>>(script, limits);
    if (script.slots <= Partition<32>::kSlots) return search_with<Partition<32>>(script, limits);
    if (script.slots <= Partition<64>::kSlots) return search_with<Partition<64>>(script, limits);
    return std::nullopt;
  }
  try {
    if (script.slots <= 16) return search_with<Reachability<std::uint16_t>>(script, limits);
  } catch (const TooManyTerminalsWaiting&) {
  }
  try {
    if (script.slots <= 32) return search_with<Reachability<std::uint32_t>>(script, limits);
  } catch (const TooManyTerminalsWaiting&) {
  }
  return std::nullopt;
}

// From the bottom up, states with equal branches become one node.
std::shared_ptr<Bdd> reduced(Search search, std::uint32_t arity, Literal unknown) {
  auto bdd = std::make_shared<Bdd>(arity);
  std::size_t most_nodes = 1;
  for (const Layer& layer : search.layers) most_nodes += layer.branches.size();
  bdd->nodes.reserve(most_nodes);
  Buffer<Literal> below, here;
  const auto literal = [&](std::uint32_t target) -> Literal {
    if (target == kToUnknown) return unknown;
    if (target < kFirstState) return target;
    return below.empty() ? kFalse : below[target - kFirstState];
  };
  bdd::PairTable unique;
  for (; !search.layers.empty(); search.layers.pop_back()) {
    checkpoint();
    Buffer<Branch>& branches = search.layers.back().branches;
    for (Branch& branch : branches) branch = {literal(branch.high), literal(branch.low)};
    unique.clear();
    unique.make_room(branches.size());
    here.resize(branches.size());
    const std::size_t first = bdd->nodes.size();
    for (std::size_t i = 0; i < branches.size(); ++i) {
      if (i + 16 < branches.size()) unique.expect({branches[i + 16].high, branches[i + 16].low});
      const auto [high, low] = branches[i];
      here[i] = high == low ? high : literal_of(first + unique.find_or_add({high, low}));
      if (index_of(here[i]) == bdd->nodes.size()) bdd->add(high, low);
    }
    bdd->close_level(search.layers.back().argument);
    below.swap(here);
  }
  bdd->root = literal(search.start);
  return bdd;
}

}  // namespace

std::shared_ptr<Bdd> exact_bdd(const Graph& graph, const Sweep& sweep, double most_states) {
  std::optional<Search> search = search_along(graph, sweep, {most_states, {}, 0});
  return search ? reduced(std::move(*search), graph.arity, kFalse) : nullptr;
}

std::pair<std::shared_ptr<Bdd>, std::shared_ptr<Bdd>> bounding_bdds(const Graph& graph,
                                                                    const Sweep& sweep,
                                                                    std::span<const Chance> chances,
                                                                    std::size_t width) {
  std::optional<Search> search = search_along(graph, sweep, {kMostNodes, chances, width});
  if (!search) return {};
  auto lower = reduced(*search, graph.arity, kFalse);
  return {std::move(lower), reduced(std::move(*search), graph.arity, kTrue)};
}

}  // namespace sysrel::network
