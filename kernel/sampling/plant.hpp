// A system as the event loop sees it. engine/plant.py says what each field means.
#pragma once

#include <utility>

#include "sampling/clock.hpp"
#include "sampling/gates.hpp"

namespace sysrel::sampling {

constexpr int kNone = -1;

struct Hazard {
  int clock;
  double factor;
};

// Part i drives argument i of the gates.
struct PartData {
  Hazard life, dormant, repair;
  int graph, tests;
  double dead_at_start, short_fraction;
  bool is_repaired_at_once, never_waits;
  Hazard start_age, delay;
  int asset, pool;
  double priority, band, age_kept;
  bool is_kijima1;
};

// A maintenance or a test. It falls due by the calendar if its `age` is kNever.
struct Work {
  double first, interval, age;
  Hazard duration;
  double cost, coverage, age_kept;
  bool is_maintenance, is_kijima1;
};

// A block that has works, the most thorough first.
struct Asset {
  std::vector<Index> parts;
  std::vector<Work> works;
  int argument;  // whether no work holds it, or kNone if no work takes time
};

struct Pool {
  double stock;
  Hazard lead_time;
};

struct GraphState {
  bool is_up;
  std::vector<Index> targets;
  std::vector<double> running_rates;
  double loaded_rate;  // of the first transitions, which are those that a shared load speeds up
};

struct Schedule {
  double first, interval;
};

struct Standby {
  std::vector<Literal> units;
  std::vector<Literal> claimed;  // for each unit, whether it serves in another group
  Literal switch_works;
  double switch_success;
  Index active;
  Index first_argument;  // whether the group works; then whether each unit is in service
};

struct SharedLoad {
  std::vector<Literal> units;
  std::vector<Index> parts;
  std::vector<double> factors;  // by the number of units that are down, from 0
};

struct Contact {
  std::vector<Index> parts;
  Index first_argument;  // whether it is not open; then whether it is not short
};

struct Phase {
  std::vector<PartData> parts;
  Literal works, is_short;
  Literal would_work;  // were the blocks that works hold back
};

struct Plant {
  Gates gates;
  std::vector<Clock> clocks;
  std::vector<Phase> phases;
  std::vector<Literal> in_service;              // for each part
  std::vector<std::vector<GraphState>> graphs;  // each starts in its first state
  std::vector<std::vector<Schedule>> tests;
  std::vector<Standby> standbys;  // inner groups first
  std::vector<SharedLoad> loads;
  std::vector<Contact> contacts;
  Index crews;
  std::vector<Asset> assets;
  std::vector<Pool> pools;
  bool stops_while_down;
};

}  // namespace sysrel::sampling
