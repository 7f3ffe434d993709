// Standby and load-sharing groups in a history.
#include <algorithm>

#include "sampling/history.hpp"

namespace sysrel::sampling {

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
