// What splitting asks of a history. The plain event loop uses none of it.
#include "sampling/history.hpp"

namespace sysrel::sampling {

void History::save(Snapshot& snapshot) {
  snapshot.situation = *this;
  snapshot.signals = signals_.nodes();
  steps_ += 3 + states_.size() / 4;
}

void History::restore(const Snapshot& snapshot) {
  static_cast<Situation&>(*this) = snapshot.situation;
  signals_.restore(snapshot.signals);
  steps_ += 3 + states_.size() / 4;
}

int History::next_to_fail() const {
  const Index number = agenda_.next_part();
  const bool fails = number < states_.size() && states_[number].due == Due::kFailure;
  return fails ? static_cast<int>(number) : kNone;
}

Hazard History::present_hazard(Index number) const {
  const Hazard hazard = states_[number].is_in_service ? part(number).life : part(number).dormant;
  return {hazard.clock, states_[number].is_paused ? 0 : hazard.factor * load_factor(number)};
}

double History::hazard_by(Index number, double time) const {
  const auto [clock, factor] = present_hazard(number);
  if (clock == kNone || factor == 0) return 0;
  const PartState& state = states_[number];
  const double age = state.ages[state.is_in_service] + (time - state.since);
  return factor * plant_.clocks[clock].hazard_by(age);
}

double History::time_at(Index number, double hazard) const {
  const auto [clock, factor] = present_hazard(number);
  const PartState& state = states_[number];
  const double age = plant_.clocks[clock].age_at(hazard / factor);
  return state.since + (age - state.ages[state.is_in_service]);
}

void History::force_failure(Index number, double time) {
  now_ = time;
  has_begun_work_ = false;
  states_[number].due = Due::kFailure;
  happen(number);
  if (!signals_.changed.empty()) propagate();
}

}  // namespace sysrel::sampling
