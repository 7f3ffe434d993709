// One history of a plant, event by event.
#pragma once

#include <deque>
#include <queue>

#include "sampling/agenda.hpp"
#include "sampling/plant.hpp"
#include "sampling/random.hpp"

namespace sysrel::sampling {

// All that changes in the course of a history, besides its signals. Splitting copies it to let a
// history branch, so a new kind of state belongs here.
struct Situation {
  enum class Due : std::uint8_t {
    kFailure,
    kRenewal,
    kTransition,
    kDiscovery,
    kRepair,
    kCrew,     // it waits in the queue
    kNothing,  // it has failed, and nothing repairs it
  };
  static constexpr double kNew = -1;

  struct PartState {
    double ages[2];  // while waiting and while in service, up to `since`; or kNew
    double since;
    std::uint64_t failed_at_step;
    Index graph_state;
    Due due;
    bool is_in_service, is_short;
  };
  struct StandbyState {
    bool switch_worked, is_pending;
  };

  const Phase* phase_ = nullptr;
  Agenda agenda_;
  Buffer<PartState> states_;
  std::vector<StandbyState> standbys_;
  std::vector<std::uint8_t> unit_worked_;  // by the argument that says whether the unit serves
  std::vector<double> load_factors_;
  std::deque<Index> waiting_for_crew_;
  Index idle_crews_ = 0;
  double now_ = 0;
};

class History : Situation {
 public:
  History(const Plant& plant, Word seed);

  // Begins a new history at time 0, in the first phase.
  void restart();
  // Moves to the next time at which something happens.
  void advance();
  void enter_phase(std::size_t phase, double time);

  double now() const { return now_; }
  double next_time() const { return agenda_.next_time(); }
  bool works() const { return signals_[phase_->works]; }
  bool is_short() const { return signals_[phase_->is_short]; }
  bool holds(Literal literal) const { return signals_[literal]; }
  // The work done so far, counted alike on every machine.
  std::uint64_t steps() const { return steps_ + signals_.visits() / 4; }

  // The rest is for splitting, and is defined in branching.cpp.
  struct Snapshot {
    Situation situation;
    Buffer<Signals::Node> signals;
  };
  void keep_journal(std::vector<Index>& journal) { signals_.journal = &journal; }
  void save(Snapshot& snapshot);
  void restore(const Snapshot& snapshot);
  // The part whose failure is the next event, or kNone.
  int next_to_fail() const;
  // A working part's cumulative hazard at a time before the next event, and the inverse of that.
  double hazard_by(Index number, double time) const;
  double time_at(Index number, double hazard) const;
  // In the place of `advance`: a working part fails at a time before the next event.
  void force_failure(Index number, double time);
  // Of the next event's changeovers that may fail, the first is watched, and fails if `is_doomed`.
  void watch_first_try(bool is_doomed) { first_try_ = {true, is_doomed, 0}; }
  // The chance that it had of failing, if it has failed; or else 0.
  double chance_of_failed_try() const { return first_try_.chance_if_failed; }

 private:
  struct FirstTry {
    bool is_ahead, is_doomed;
    double chance_if_failed;
  };
  struct Links {
    int load = kNone;
    std::vector<Index> contacts;
  };
  // What must be updated when a node changes.
  struct Watchers {
    std::vector<Index> standbys, loads, parts;
  };

  const PartData& part(Index number) const { return phase_->parts[number]; }
  bool serves(Index number) const {
    return signals_[plant_.in_service[number]] || part(number).never_waits;
  }
  double load_factor(Index number) const {
    return links_[number].load == kNone ? 1 : load_factors_[links_[number].load];
  }
  double rate_on_graph(Index number) const;
  Hazard present_hazard(Index number) const;
  double draw(Hazard hazard, double factor, double age);
  double next_test(Index number) const;
  void happen(Index number);
  void renew(Index number, double age = kNew);
  void schedule(Index number);
  void reschedule(Index number);
  void fail(Index number);
  void await_repair(Index number);
  void call_crew(Index number);
  void begin_repair(Index number);
  void move_on_graph(Index number);
  void update_contacts(Index number);
  void propagate();
  void change_over(Index group);
  bool try_succeeds(const Standby& standby);
  void share_load(Index group);

  const Plant& plant_;
  Random random_;
  Signals signals_;
  std::vector<Links> links_;
  std::vector<Watchers> watchers_;
  std::priority_queue<Index, std::vector<Index>, std::greater<>> pending_standbys_;
  std::vector<Index> pending_loads_, pending_parts_;
  FirstTry first_try_{};
  std::uint64_t steps_ = 0, steps_per_event_;
  Pacer pacer_;
};

}  // namespace sysrel::sampling
