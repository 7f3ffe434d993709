#include "markov/rules.hpp"

#include <algorithm>
#include <unordered_set>

namespace sysrel::markov {

Rules::Rules(const Layout& layout)
    : layout_(layout),
      first_group_(static_cast<Index>(1 + layout.blocks.size())),
      first_place_(static_cast<Index>(first_group_ + layout.groups.size())),
      first_gate_(static_cast<Index>(first_place_ + layout.places.size())),
      values_(first_gate_ + layout.gates.size(), 1),
      unit_worked_(layout.places.size()),
      switch_worked_(layout.groups.size()),
      rates_(layout.blocks.size()) {
  works_ = test_of(layout.works);
  for (const Place& place : layout.places) units_.push_back(test_of(place.works));
  for (const Group& group : layout.groups) switches_.push_back(test_of(group.switch_works));
  for (const auto& each : layout.private_blocks) private_.push_back(test_of(each.first));
  std::vector<Signal> for_rates;
  for (const Block& block : layout.blocks) for_rates.push_back(block.in_service);
  for (const SharedLoad& load : layout.loads) {
    for_rates.insert(for_rates.end(), load.units.begin(), load.units.end());
  }
  rate_gates_ = gates_under(for_rates);
  watched_gates_ = gates_under(layout.watched);
}

std::vector<Index> Rules::gates_under(const std::vector<Signal>& signals) const {
  std::vector<Index> found;
  std::unordered_set<Index> seen;
  const auto meet = [&](const std::vector<Signal>& some) {
    for (const Signal signal : some) {
      const Index node = signal >> 1;
      if (node >= first_gate_ && seen.insert(node).second) found.push_back(node - first_gate_);
    }
  };
  meet(signals);
  for (std::size_t done = 0; done < found.size(); ++done) meet(layout_.gates[found[done]].operands);
  std::ranges::sort(found);
  return found;
}

void Rules::evaluate(const std::vector<Index>& gates) {
  std::size_t operands = 0;
  for (const Index number : gates) {
    const Gate& gate = layout_.gates[number];
    Index count = 0;
    for (const Signal operand : gate.operands) count += value(operand);
    values_[first_gate_ + number] = gate.needed == kNowhere ? count & 1 : count >= gate.needed;
    operands += gate.operands.size();
  }
  work_ += static_cast<double>(operands) / 4;
}

bool Rules::holds(const Test& test) {
  if (!test.gates.empty()) evaluate(test.gates);
  return value(test.signal);
}

void Rules::load(const State& state) {
  std::ranges::transform(state.status, values_.begin() + 1, [](Index each) { return !each; });
  std::ranges::copy(state.service, values_.begin() + first_place_);
  for (Index group = 0; group < layout_.groups.size(); ++group) staff(group, state);
}

void Rules::staff(Index number, const State& state) {
  const Group& group = layout_.groups[number];
  const auto first = state.service.begin() + group.first_place;
  values_[first_group_ + number] = std::count(first, first + group.places, 1) == group.active;
}

State Rules::as_new() const {
  State state{std::vector<Index>(layout_.blocks.size()),
              std::vector<std::uint8_t>(layout_.places.size())};
  for (const Group& group : layout_.groups) {
    std::fill_n(state.service.begin() + group.first_place, group.active, 1);
  }
  return state;
}

bool Rules::works(const State& state) {
  load(state);
  return holds(works_);
}

std::vector<bool> Rules::watched(const State& state) {
  load(state);
  evaluate(watched_gates_);
  std::vector<bool> found;
  for (const Signal signal : layout_.watched) found.push_back(value(signal));
  return found;
}

const std::vector<double>& Rules::failure_rates(const State& state) {
  load(state);
  evaluate(rate_gates_);
  for (std::size_t number = 0; number < rates_.size(); ++number) {
    const Block& block = layout_.blocks[number];
    rates_[number] = value(block.in_service) ? block.running : block.waiting;
  }
  for (const SharedLoad& load : layout_.loads) {
    const auto down = std::ranges::count_if(load.units, [&](Signal each) { return !value(each); });
    for (const Index number : load.blocks) rates_[number] *= load.factors[down];
  }
  work_ += static_cast<double>(rates_.size());
  return rates_;
}

void Rules::remember(const State& before) {
  load(before);
  for (std::size_t place = 0; place < units_.size(); ++place) {
    unit_worked_[place] = holds(units_[place]);
  }
  for (std::size_t group = 0; group < switches_.size(); ++group) {
    switch_worked_[group] = holds(switches_[group]);
  }
}

double Rules::moves(const State& state, Index depth, const Visit& visit) {
  failure_rates(state);
  remember(state);
  Index jobs = 0;
  for (std::size_t number = 0; number < rates_.size(); ++number) {
    jobs += state.status[number] && layout_.blocks[number].takes_crew;
  }
  double left_out = 0;
  for (const auto& members : layout_.alike) {
    // One block stands for all of its class that have, or have not, failed and are in service.
    Index example[4] = {}, counts[4] = {};
    for (const auto& [number, place] : members) {
      if (state.status[number] > 1) continue;
      const Index kind = 2 * state.status[number] + (place != kNowhere && state.service[place]);
      if (!counts[kind]++) example[kind] = number;
    }
    for (Index kind = 0; kind < 4; ++kind) {
      const Index number = example[kind];
      const bool has_failed = kind > 1;
      const double rate =
          counts[kind] * (has_failed ? layout_.blocks[number].repair : rates_[number]);
      if (!rate) continue;
      if (!has_failed && jobs >= depth && layout_.blocks[number].takes_crew) {
        left_out += rate;
        continue;
      }
      next_ = state;
      if (has_failed) {
        for (Index& place : next_.status) place -= place > 1;
        next_.status[number] = 0;
      } else {
        fail(number);
      }
      settle(rate, visit);
    }
  }
  return left_out;
}

void Rules::after_failures(const State& state, const std::vector<Index>& blocks,
                           const Visit& visit) {
  remember(state);
  next_ = state;
  for (const Index number : blocks) fail(number);
  settle(1, visit);
}

void Rules::fail(Index block) {
  Index ahead = 0;
  if (layout_.crews != kNowhere && layout_.blocks[block].takes_crew) {
    for (std::size_t number = 0; number < rates_.size(); ++number) {
      ahead += next_.status[number] && layout_.blocks[number].takes_crew;
    }
  }
  next_.status[block] = ahead < layout_.crews ? 1 : ahead - layout_.crews + 2;
}

// Makes the changeovers that the status in `next_` calls for, in each way that they can go.
void Rules::settle(double weight, const Visit& visit) {
  Index group = 0;
  branches_.clear();
  while (true) {
    work_ += static_cast<double>(first_gate_);
    if (!layout_.groups.empty()) load(next_);
    for (; group < layout_.groups.size(); ++group) change_over(group, weight);
    make_canonical(canonical_ = next_);
    visit(canonical_, weight);
    if (branches_.empty()) return;
    next_.service = std::move(branches_.back().service);
    group = branches_.back().group;
    weight = branches_.back().weight;
    branches_.pop_back();
  }
}

// Goes on with the most changeovers that can succeed, and leaves the other outcomes as branches.
void Rules::change_over(Index number, double& weight) {
  const Group& group = layout_.groups[number];
  auto& service = next_.service;
  Index vacant = group.active, tries = 0;
  spares_.clear();
  for (Index place = group.first_place; place < group.first_place + group.places; ++place) {
    const bool is_sound = holds(units_[place]);
    if (service[place]) {
      service[place] = is_sound;
      is_sound ? --vacant : ++tries;
    } else if (is_sound && std::ranges::none_of(layout_.places[place].rivals,
                                                [&](Index rival) { return service[rival]; })) {
      spares_.push_back(place);
    }
  }
  // A repaired unit goes straight into an empty place.
  std::size_t waiting = 0;
  for (const Index place : spares_) {
    if (vacant && !unit_worked_[place]) {
      service[place] = 1;
      --vacant;
    } else {
      spares_[waiting++] = place;
    }
  }
  if (group.has_switch) {
    tries = !holds(switches_[number]) ? 0 : switch_worked_[number] ? tries : vacant;
  }
  tries = waiting ? std::min(tries, vacant) : 0;

  chances_.assign(1, 1);
  for (Index done = 0; done < tries; ++done) {
    chances_.push_back(0);
    for (std::size_t made = done + 1; made > 0; --made) {
      chances_[made] =
          chances_[made] * group.switch_failure + chances_[made - 1] * group.switch_success;
    }
    chances_[0] *= group.switch_failure;
  }
  while (!chances_.back()) chances_.pop_back();
  for (std::size_t made = 0; made + 1 < chances_.size(); ++made) {
    if (chances_[made]) branches_.push_back({service, number + 1, weight * chances_[made]});
    if (made < waiting) service[spares_[made]] = 1;
  }
  weight *= chances_.back();
  staff(number, next_);
}

// Gives one state for all those that differ only by a swap of interchangeable blocks.
void Rules::make_canonical(State& state) {
  for (std::size_t unit = 0; unit < private_.size(); ++unit) {
    if (holds(private_[unit])) continue;
    for (const Index number : layout_.private_blocks[unit].second) {
      state.status[number] = 1;
      values_[1 + number] = 0;
    }
  }
  for (const auto& members : layout_.alike) {
    if (members.size() < 2) continue;
    marks_.clear();
    for (const auto& [number, place] : members) {
      const bool waits = place != kNowhere && !state.service[place];
      marks_.push_back(2 * std::uint64_t{state.status[number]} + waits);
    }
    if (std::ranges::is_sorted(marks_)) continue;
    std::ranges::sort(marks_);
    for (std::size_t member = 0; member < members.size(); ++member) {
      const auto [number, place] = members[member];
      state.status[number] = static_cast<Index>(marks_[member] / 2);
      if (place != kNowhere) state.service[place] = !(marks_[member] & 1);
    }
  }
}

}  // namespace sysrel::markov
