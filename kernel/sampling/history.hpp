// One history of a plant, event by event.
#pragma once

#include <deque>
#include <queue>

#include "sampling/agenda.hpp"
#include "sampling/plant.hpp"
#include "sampling/random.hpp"

namespace sysrel::sampling {

class History {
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
  // The work done so far, counted alike on every machine.
  std::uint64_t steps() const { return steps_ + signals_.visits() / 4; }

 private:
  enum class Due : std::uint8_t { kFailure, kRenewal, kDiscovery, kRepair, kTransition };
  static constexpr double kNew = -1;

  struct PartState {
    double ages[2];  // while waiting and while in service, up to `since`; or kNew
    double since;
    std::uint64_t failed_at_step;
    Index graph_state;
    Due due;
    bool is_in_service, is_short;
  };
  struct Links {
    int load = kNone;
    std::vector<Index> contacts;
  };
  // What must be updated when a node changes.
  struct Watchers {
    std::vector<Index> standbys, loads, parts;
  };
  struct StandbyState {
    std::vector<bool> unit_worked;
    bool switch_worked, is_pending;
  };

  const PartData& part(Index number) const { return phase_->parts[number]; }
  double draw(Hazard hazard, double factor, double age);
  double next_test(Index number) const;
  void happen(Index number);
  void renew(Index number);
  void schedule(Index number);
  void reschedule(Index number);
  void fail(Index number);
  void call_crew(Index number);
  void begin_repair(Index number);
  void move_on_graph(Index number);
  void update_contacts(Index number);
  void propagate();
  void change_over(Index group);
  void share_load(Index group);

  const Plant& plant_;
  const Phase* phase_;
  Random random_;
  Signals signals_;
  Agenda agenda_;
  Buffer<PartState> states_;
  std::vector<Links> links_;
  std::vector<Watchers> watchers_;
  std::vector<StandbyState> standbys_;
  std::vector<double> load_factors_;
  std::priority_queue<Index, std::vector<Index>, std::greater<>> pending_standbys_;
  std::vector<Index> pending_loads_, pending_parts_;
  std::deque<Index> waiting_for_crew_;
  Index idle_crews_ = 0;
  double now_ = 0;
  std::uint64_t steps_ = 0;
  Pacer pacer_;
};

}  // namespace sysrel::sampling
