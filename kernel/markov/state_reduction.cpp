#include "markov/state_reduction.hpp"

#include <algorithm>
#include <limits>
#include <numeric>
#include <queue>

#include "guard.hpp"

namespace sysrel::markov {
namespace {

using Index = std::uint32_t;

constexpr Index kAbsent = std::numeric_limits<Index>::max();
// A state that is left more slowly than this counts as never left, so that no ratio overflows.
constexpr double kNoOutflow = 1e-280;
// Moving an entry of a sparse row costs as much as so many multiplications in a dense one.
constexpr double kSparseCost = 12;
constexpr std::size_t kPivotsAtOnce = 32;

struct Entry {
  Index state;
  double rate;
};

// Some states, and the position of each among them.
class Selection {
 public:
  explicit Selection(std::size_t size) : positions_(size, kAbsent) {}

  std::size_t size() const { return states_.size(); }
  Index operator[](std::size_t position) const { return states_[position]; }
  Index position(Index state) const { return positions_[state]; }
  bool has(Index state) const { return positions_[state] != kAbsent; }

  void add(Index state) {
    positions_[state] = static_cast<Index>(states_.size());
    states_.push_back(state);
  }
  void move(Index state, std::size_t position) {
    const Index other = states_[position];
    std::swap(states_[positions_[state]], states_[position]);
    std::swap(positions_[state], positions_[other]);
  }
  void clear() {
    for (const Index state : states_) positions_[state] = kAbsent;
    states_.clear();
  }

 private:
  Buffer<Index> states_, positions_;
};

// A state stands for itself and for the visits that it starts to states taken out before. So its
// rates stay rates in real time, and no number can grow past the largest rate.
//
// States are taken out in a dense table, the front. Its rows are a pivot and the states that lead
// to it, and its columns the pivot and the states that it leads to.
class Reduction {
 public:
  Reduction(const Transitions& chain, std::span<const double> start)
      : exits_(start.size()),
        callers_(start.size()),
        caller_counts_(start.size(), 0),
        is_done_(start.size()),
        mass_(start.begin(), start.end()),
        rows_(start.size()),
        columns_(start.size()) {
    for (std::size_t at = 0; at < chain.rates.size(); ++at) {
      if (chain.sources[at] == chain.targets[at] || !(chain.rates[at] > 0)) continue;
      exits_[chain.sources[at]].push_back({static_cast<Index>(chain.targets[at]), chain.rates[at]});
    }
    for (Index state = 0; state < exits_.size(); ++state) {
      for (const Entry& exit : std::exchange(exits_[state], {})) {
        if (columns_.has(exit.state)) {
          exits_[state][columns_.position(exit.state)].rate += exit.rate;
          continue;
        }
        columns_.add(exit.state);
        exits_[state].push_back(exit);
        add_caller(exit.state, state);
      }
      columns_.clear();
    }
  }

  // Always takes out the state that costs least.
  bool run(double most_work) {
    using Offer = std::pair<double, Index>;
    std::priority_queue<Offer, Buffer<Offer>, std::greater<>> offers;
    for (Index state = 0; state < exits_.size(); ++state) offers.emplace(cost(state), state);
    for (auto left = static_cast<double>(exits_.size()); left > 0;) {
      const auto [offered, state] = offers.top();
      offers.pop();
      if (is_done_[state] || offered != cost(state)) continue;
      // The states that remain will hardly cost less than this one.
      if (work_ + offered * left / 3 > most_work) return false;
      choose_front(state);
      gather();
      eliminate();
      scatter();
      left -= static_cast<double>(pivots_);
      for (std::size_t at = pivots_; at < rows_.size(); ++at) {
        offers.emplace(cost(rows_[at]), rows_[at]);
      }
      for (std::size_t at = pivots_; at < columns_.size(); ++at) {
        if (!rows_.has(columns_[at])) offers.emplace(cost(columns_[at]), columns_[at]);
      }
      rows_.clear();
      columns_.clear();
    }
    return true;
  }

  // Undoes the steps, each of which shares out the time that a state stood for.
  double unwind(std::span<double> states) {
    for (auto step = steps_.rbegin(); step != steps_.rend(); ++step) {
      const double time = mass_[step->caller] / (1 + step->visit);
      mass_[step->caller] = time;
      mass_[step->state] += time * step->visit;
    }
    std::ranges::copy(mass_, states.begin());
    return time_;
  }

 private:
  struct Step {
    Index state, caller;
    double visit;  // the time in `state` for a unit of time in `caller`
  };

  double cost(Index state) const {
    return static_cast<double>(exits_[state].size()) * caller_counts_[state];
  }

  void add_caller(Index state, Index caller) {
    callers_[state].push_back(caller);
    ++caller_counts_[state];
  }

  // Any other state whose neighbours all lie in the front is a pivot too. Pivots come first.
  void choose_front(Index pivot) {
    rows_.add(pivot);
    columns_.add(pivot);
    pivots_ = 1;
    if (exits_[pivot].empty()) return;
    for (const Entry& exit : exits_[pivot]) columns_.add(exit.state);
    for (const Index caller : callers_[pivot]) {
      if (!is_done_[caller]) rows_.add(caller);
    }
    for (const Entry& exit : exits_[pivot]) {
      const Index state = exit.state;
      const auto is_row = [&](Index each) { return is_done_[each] || rows_.has(each); };
      const auto is_column = [&](const Entry& each) { return columns_.has(each.state); };
      if (rows_.has(state) && std::ranges::all_of(exits_[state], is_column) &&
          std::ranges::all_of(callers_[state], is_row)) {
        rows_.move(state, pivots_);
        columns_.move(state, pivots_++);
      }
    }
  }

  // Moves the front's entries out of the sparse rows.
  void gather() {
    const std::size_t width = columns_.size();
    table_.assign(rows_.size() * width, 0.0);
    was_entry_.assign(table_.size(), 0);
    for (std::size_t row = 0; row < rows_.size(); ++row) {
      Buffer<Entry>& exits = exits_[rows_[row]];
      work_ += kSparseCost * static_cast<double>(exits.size() + width) / 2;
      pacer_.step(exits.size() + 1);
      std::erase_if(exits, [&](const Entry& exit) {
        if (!columns_.has(exit.state)) return false;
        const std::size_t cell = row * width + columns_.position(exit.state);
        table_[cell] = exit.rate;
        was_entry_[cell] = 1;
        if (row < pivots_) --caller_counts_[exit.state];
        return true;
      });
    }
  }

  // The pivots of a batch are applied to a row together, while that row is in the cache.
  void eliminate() {
    outflows_.assign(pivots_, 0);
    scales_.assign(rows_.size(), 1);
    first_staying_ = pivots_;
    for (std::size_t begin = 0; begin < pivots_; begin += kPivotsAtOnce) {
      const std::size_t end = std::min(begin + kPivotsAtOnce, pivots_);
      for (std::size_t row = begin; row < rows_.size(); ++row) {
        for (std::size_t pivot = begin; pivot < std::min(row, end); ++pivot) apply(pivot, row);
        if (row < end) leave(row);
      }
    }
  }

  void apply(std::size_t pivot, std::size_t row) {
    const std::size_t width = columns_.size(), first = std::min(pivot + 1, first_staying_);
    double* const rates = &table_[row * width];
    const double* const chances = &table_[pivot * width];
    if (!outflows_[pivot] || !rates[pivot]) return;
    const double visit = rates[pivot] / outflows_[pivot], share = 1 / (1 + visit);
    const double onward = std::exchange(rates[pivot], 0) * share;
    steps_.push_back({rows_[pivot], rows_[row], visit});
    scales_[row] *= share;
    for (std::size_t column = first; column < width; ++column) {
      rates[column] = rates[column] * share + chances[column] * onward;
    }
    work_ += static_cast<double>(width - first);
    pacer_.step(width - first);
  }

  // Turns a pivot's rates into chances, and moves its mass on, unless it is never left.
  void leave(std::size_t pivot) {
    const Index state = rows_[pivot];
    double* const rates = &table_[pivot * columns_.size()];
    is_done_[state] = true;
    release(exits_[state]);
    release(callers_[state]);
    rates[pivot] = 0;
    const double outflow = std::accumulate(rates, rates + columns_.size(), 0.0);
    if (outflow < kNoOutflow) {
      first_staying_ = std::min(first_staying_, pivot);
      return;
    }
    outflows_[pivot] = outflow;
    const double mass = std::exchange(mass_[state], 0);
    time_ += mass / outflow;
    for (std::size_t column = 0; column < columns_.size(); ++column) {
      mass_[columns_[column]] += mass * (rates[column] /= outflow);
    }
  }

  void scatter() {
    const std::size_t width = columns_.size();
    for (std::size_t row = pivots_; row < rows_.size(); ++row) {
      const Index state = rows_[row];
      for (Entry& exit : exits_[state]) exit.rate *= scales_[row];
      for (std::size_t column = first_staying_; column < width; ++column) {
        const std::size_t cell = row * width + column;
        const bool is_gone = column < pivots_ && outflows_[column];
        if (is_gone || columns_[column] == state || !(table_[cell] || was_entry_[cell])) continue;
        exits_[state].push_back({columns_[column], table_[cell]});
        if (!was_entry_[cell]) add_caller(columns_[column], state);
      }
    }
  }

  std::vector<Buffer<Entry>> exits_;
  std::vector<Buffer<Index>> callers_;  // may still list states that are done
  Buffer<Index> caller_counts_;
  std::vector<bool> is_done_;
  Buffer<double> mass_;
  Buffer<Step> steps_;
  double work_ = 0, time_ = 0;
  Pacer pacer_;

  Selection rows_, columns_;
  std::size_t pivots_ = 0, first_staying_ = 0;
  Buffer<double> table_;
  Buffer<std::uint8_t> was_entry_;
  std::vector<double> outflows_;  // 0 for a pivot that is never left
  std::vector<double> scales_;    // of each row's rates, by the visits that it has taken on
};

}  // namespace

std::optional<double> reduce_states(const Transitions& chain, std::span<double> states,
                                    double most_work) {
  Reduction reduction(chain, states);
  if (!reduction.run(most_work)) return std::nullopt;
  return reduction.unwind(states);
}

}  // namespace sysrel::markov
