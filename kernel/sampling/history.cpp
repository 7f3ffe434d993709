#include "sampling/history.hpp"

#include <algorithm>
#include <stdexcept>

namespace sysrel::sampling {
namespace {

constexpr std::uint64_t kStepsPerEvent = 3, kStepsPerDraw = 5;
// A test happens just after its time, so that a measure at that time is the value before it.
constexpr double kJustAfter = 1 + 1e-14;

}  // namespace

History::History(const Plant& plant, Word seed)
    : plant_(plant), random_(seed), signals_(plant.gates), links_(plant.in_service.size()) {
  phase_ = &plant.phases.front();
  agenda_ = Agenda(links_.size());
  steps_per_event_ = kStepsPerEvent + std::bit_width(links_.size());
  states_.resize(links_.size());
  standbys_.resize(plant.standbys.size());
  load_factors_.resize(plant.loads.size());
  if (!standbys_.empty()) unit_worked_.resize(plant.gates.arity);
  const auto watchers_of = [&](Literal literal) -> Watchers& {
    watchers_.resize(plant.gates.size());
    signals_.watch(literal);
    return watchers_[index_of(literal)];
  };
  for (Index number = 0; number < states_.size(); ++number) {
    const Literal in_service = plant.in_service[number];
    if (in_service != kTrue) watchers_of(in_service).parts.push_back(number);
  }
  for (Index group = 0; group < plant.standbys.size(); ++group) {
    const Standby& standby = plant.standbys[group];
    for (const Literal unit : standby.units) watchers_of(unit).standbys.push_back(group);
    watchers_of(standby.switch_works).standbys.push_back(group);
  }
  for (Index group = 0; group < plant.loads.size(); ++group) {
    for (const Literal unit : plant.loads[group].units) watchers_of(unit).loads.push_back(group);
    for (const Index number : plant.loads[group].parts) {
      links_[number].load = static_cast<int>(group);
    }
  }
  for (Index contact = 0; contact < plant.contacts.size(); ++contact) {
    for (const Index number : plant.contacts[contact].parts) {
      links_[number].contacts.push_back(contact);
    }
  }
}

void History::restart() {
  now_ = 0;
  phase_ = &plant_.phases.front();
  idle_crews_ = plant_.crews;
  if (!waiting_for_crew_.empty()) waiting_for_crew_.clear();
  signals_.reset();
  std::ranges::fill(load_factors_, 1);
  std::ranges::fill(unit_worked_, true);
  for (Index group = 0; group < standbys_.size(); ++group) {
    const Standby& standby = plant_.standbys[group];
    standbys_[group].switch_worked = standbys_[group].is_pending = true;
    pending_standbys_.push(group);
    for (Index unit = standby.active; unit < standby.units.size(); ++unit) {
      signals_.set(standby.first_argument + 1 + unit, false);
    }
  }
  agenda_.open();
  for (Index number = 0; number < states_.size(); ++number) {
    const PartData& data = part(number);
    if (data.graph != kNone) signals_.set(number, plant_.graphs[data.graph].front().is_up);
    renew(number, data.start_age.clock == kNone ? kNew : draw(data.start_age, 1, kNew));
    if (data.dead_at_start > 0 && random_.chance(data.dead_at_start)) fail(number);
  }
  agenda_.close();
  while (agenda_.next_time() == 0 && states_[agenda_.next_part()].due == Due::kFailure) {
    happen(agenda_.next_part());
  }
  propagate();
  steps_ += 2 * states_.size() + plant_.gates.size() / 16 + kStepsPerEvent;
  pacer_.step(states_.size() + 1);
}

void History::advance() {
  now_ = agenda_.next_time();
  // Events of different parts at one instant are one change. A failure and its own repair are two,
  // however short the repair.
  Index number;
  do {
    happen(number = agenda_.next_part());
  } while (agenda_.next_time() == now_ && agenda_.due(number) != now_);
  if (!signals_.changed.empty()) propagate();
}

void History::enter_phase(std::size_t phase, double time) {
  now_ = time;
  phase_ = &plant_.phases[phase];
  std::erase_if(waiting_for_crew_, [&](Index number) {
    if (part(number).repair.clock == kNone) states_[number].due = Due::kNothing;
    return states_[number].due == Due::kNothing;
  });
  for (Index number = 0; number < states_.size(); ++number) {
    const PartData& data = part(number);
    const PartState& state = states_[number];
    if (data.graph != kNone) {
      signals_.set(number, plant_.graphs[data.graph][state.graph_state].is_up);
    }
    if (state.due == Due::kDiscovery || state.due == Due::kNothing) {
      await_repair(number);
    } else if (signals_.argument(number) && data.dead_at_start > 0 &&
               random_.chance(data.dead_at_start)) {
      fail(number);
    } else {
      reschedule(number);
    }
  }
  propagate();
  steps_ += states_.size();
}

// The remaining time to an event, given that there was none up to `age`.
inline double History::draw(Hazard hazard, double factor, double age) {
  factor *= hazard.factor;
  if (hazard.clock == kNone || factor == 0) return kNever;
  const Clock& clock = plant_.clocks[hazard.clock];
  if (clock.kind == Clock::Kind::kLognormal && factor == 1 && age == kNew) {
    steps_ += kStepsPerDraw;
    return std::exp(clock.numbers[0] + clock.numbers[1] * random_.normal());
  }
  const double more = random_.exponential() / factor;
  if (clock.kind == Clock::Kind::kExponential) return more;
  steps_ += kStepsPerDraw;
  if (age == kNew) return clock.age_at(more);
  const double so_far = clock.hazard_by(age);
  return so_far == kNever ? 0 : std::max(0.0, clock.age_at(so_far + more) - age);
}

double History::next_test(Index number) const {
  double earliest = kNever;
  for (const auto [first, interval] : plant_.tests[part(number).tests]) {
    const double passed = std::max(0.0, std::floor((now_ - first) / interval));
    double time = (first + passed * interval) * kJustAfter;
    if (time <= now_) time = (first + (passed + 1) * interval) * kJustAfter;
    earliest = std::min(earliest, time);
  }
  return std::max(earliest, std::nextafter(now_, kNever));
}

void History::happen(Index number) {
  steps_ += steps_per_event_;
  pacer_.step();
  switch (states_[number].due) {
    case Due::kFailure:
      return fail(number);
    case Due::kRenewal:
      return renew(number);
    case Due::kTransition:
      return move_on_graph(number);
    case Due::kDiscovery:
      if (part(number).repair.clock != kNone) return call_crew(number);
      break;
    case Due::kCrew:
    case Due::kNothing:
      throw std::logic_error("an event came to a part that had none due");
    case Due::kRepair:
      if (waiting_for_crew_.empty()) {
        ++idle_crews_;
      } else {
        begin_repair(waiting_for_crew_.front());
        waiting_for_crew_.pop_front();
      }
  }
  signals_.set(number, true);
  update_contacts(number);
  renew(number);
}

inline void History::renew(Index number, double age) {
  PartState& state = states_[number];
  state.ages[0] = kNew;
  state.ages[1] = age;
  state.graph_state = 0;
  schedule(number);
}

// Draws the next event of a working part or a state graph. The draw that it replaces is forgotten,
// which is right because the new one is conditional on the part's age.
void History::schedule(Index number) {
  PartState& state = states_[number];
  const PartData& data = part(number);
  state.is_in_service = serves(number);
  state.since = now_;
  if (data.graph != kNone) {
    const GraphState& place = plant_.graphs[data.graph][state.graph_state];
    const double rate = state.is_in_service || !place.is_up ? rate_on_graph(number) : 0;
    state.due = Due::kTransition;
    agenda_.set(number, rate > 0 ? now_ + random_.exponential() / rate : kNever);
    return;
  }
  double& age = state.ages[state.is_in_service];
  const Hazard hazard = state.is_in_service ? data.life : data.dormant;
  double time = now_ + draw(hazard, load_factor(number), age);
  age = std::max(age, 0.0);
  state.due = Due::kFailure;
  if (data.tests != kNone) {
    const auto ages = [&](Hazard each) {
      return each.clock != kNone && plant_.clocks[each.clock].kind != Clock::Kind::kExponential;
    };
    if (ages(data.life) || ages(data.dormant) || plant_.phases.size() > 1) {
      if (const double test = next_test(number); test < time) {
        time = test;
        state.due = Due::kRenewal;
      }
    }
  }
  agenda_.set(number, time);
}

void History::reschedule(Index number) {
  PartState& state = states_[number];
  const bool is_ageing = signals_.argument(number) || state.due == Due::kTransition;
  if (!is_ageing || agenda_.due(number) == now_) return;
  state.ages[state.is_in_service] += now_ - state.since;
  schedule(number);
}

void History::fail(Index number) {
  PartState& state = states_[number];
  const PartData& data = part(number);
  signals_.set(number, false);
  state.is_short = data.short_fraction > 0 && random_.chance(data.short_fraction);
  state.failed_at_step = ++steps_;
  update_contacts(number);
  await_repair(number);
}

inline void History::await_repair(Index number) {
  PartState& state = states_[number];
  const PartData& data = part(number);
  if (data.tests != kNone || data.is_repaired_at_once) {
    state.due = Due::kDiscovery;
    agenda_.set(number, data.is_repaired_at_once ? now_ : next_test(number));
  } else if (data.repair.clock != kNone) {
    call_crew(number);
  } else {
    state.due = Due::kNothing;
    agenda_.set(number, kNever);
  }
}

void History::call_crew(Index number) {
  if (idle_crews_ == 0) {
    waiting_for_crew_.push_back(number);
    states_[number].due = Due::kCrew;
    agenda_.set(number, kNever);
  } else {
    --idle_crews_;
    begin_repair(number);
  }
}

void History::begin_repair(Index number) {
  states_[number].due = Due::kRepair;
  agenda_.set(number, now_ + draw(part(number).repair, 1, kNew));
}

double History::rate_on_graph(Index number) const {
  const GraphState& place = plant_.graphs[part(number).graph][states_[number].graph_state];
  if (place.targets.empty()) return 0;
  return place.running_rates.back() - place.loaded_rate + place.loaded_rate * load_factor(number);
}

void History::move_on_graph(Index number) {
  const auto& graph = plant_.graphs[part(number).graph];
  Index& state = states_[number].graph_state;
  const auto& rates = graph[state].running_rates;
  const double plain = graph[state].loaded_rate, loaded = plain * load_factor(number);
  double drawn = random_.uniform() * rate_on_graph(number);
  drawn = drawn < loaded ? drawn / loaded * plain : drawn - loaded + plain;
  const auto taken = std::lower_bound(rates.begin(), rates.end() - 1, drawn);
  state = graph[state].targets[taken - rates.begin()];
  signals_.set(number, graph[state].is_up);
  schedule(number);
}

// A contact is in the mode of whichever of its failed parts failed first.
inline void History::update_contacts(Index number) {
  for (const Index each : links_[number].contacts) {
    const Contact& contact = plant_.contacts[each];
    const PartState* first = nullptr;
    for (const Index member : contact.parts) {
      const PartState& state = states_[member];
      if (signals_.argument(member)) continue;
      if (!first || state.failed_at_step < first->failed_at_step) first = &state;
    }
    signals_.set(contact.first_argument, !first || first->is_short);
    signals_.set(contact.first_argument + 1, !first || !first->is_short);
  }
}

// Updates the groups after a change, inner ones first, and then the parts that they affect.
void History::propagate() {
  while (true) {
    for (const Index node : signals_.changed) {
      const Watchers& watchers = watchers_[node];
      for (const Index group : watchers.standbys) {
        if (!std::exchange(standbys_[group].is_pending, true)) pending_standbys_.push(group);
      }
      for (const Index group : watchers.loads) pending_loads_.push_back(group);
      for (const Index number : watchers.parts) pending_parts_.push_back(number);
    }
    signals_.changed.clear();
    if (pending_standbys_.empty()) break;
    const Index group = pending_standbys_.top();
    pending_standbys_.pop();
    standbys_[group].is_pending = false;
    change_over(group);
  }
  for (const Index group : pending_loads_) share_load(group);
  for (const Index number : pending_parts_) {
    if (states_[number].is_in_service != serves(number)) reschedule(number);
  }
  pending_loads_.clear();
  pending_parts_.clear();
}

// docs/dependent-failures.md states the rules; tests/solvers/test_standby_rules.py checks them.
void History::change_over(Index group) {
  const Standby& standby = plant_.standbys[group];
  StandbyState& before = standbys_[group];
  const Index count = static_cast<Index>(standby.units.size()), first = standby.first_argument + 1;
  const auto is_spare = [&](Index unit) {
    return signals_[standby.units[unit]] && !signals_.argument(first + unit) &&
           !signals_[standby.claimed[unit]];
  };
  Index vacant = standby.active, tries = 0;
  for (Index unit = 0; unit < count; ++unit) {
    if (!signals_.argument(first + unit)) continue;
    --vacant;
    if (signals_[standby.units[unit]]) continue;
    signals_.set(first + unit, false);
    ++tries;
  }
  // A repaired unit goes straight into a place that was already vacant.
  for (Index unit = 0; unit < count; ++unit) {
    if (vacant > 0 && !unit_worked_[first + unit] && is_spare(unit)) {
      signals_.set(first + unit, true);
      --vacant;
    }
    unit_worked_[first + unit] = signals_[standby.units[unit]];
  }
  vacant += tries;
  const bool switch_works = signals_[standby.switch_works];
  if (!std::exchange(before.switch_worked, switch_works)) tries = vacant;
  for (Index unit = 0; switch_works && tries > 0 && unit < count;) {
    if (!is_spare(unit)) {
      ++unit;
      continue;
    }
    --tries;
    if (standby.switch_success < 1 && !try_succeeds(standby)) continue;
    signals_.set(first + unit, true);
    --vacant;
  }
  signals_.set(standby.first_argument, vacant == 0);
  steps_ += 1 + count / 2;
}

bool History::try_succeeds(const Standby& standby) {
  const bool is_first = std::exchange(first_try_.is_ahead, false);
  if (!(is_first && first_try_.is_doomed) && random_.chance(standby.switch_success)) return true;
  if (is_first) first_try_.chance_if_failed = 1 - standby.switch_success;
  return false;
}

void History::share_load(Index group) {
  const SharedLoad& load = plant_.loads[group];
  const auto down =
      std::ranges::count_if(load.units, [&](Literal unit) { return !signals_[unit]; });
  if (std::exchange(load_factors_[group], load.factors[down]) == load.factors[down]) return;
  for (const Index number : load.parts) reschedule(number);
  steps_ += load.parts.size();
}

}  // namespace sysrel::sampling
