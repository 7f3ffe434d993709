#include "bindings/histories.hpp"

namespace sysrel::bindings {
namespace {

using namespace sampling;

// Reads an engine.plant.Plant, and checks that nothing in it points out of range.
class Reader {
 public:
  explicit Reader(Plant& plant) : plant_(plant) {}

  void read(nb::handle given) {
    plant_.gates = gates_of(given.attr("gates"));
    plant_.crews = field<Index>(given, "crews");
    plant_.in_service = literals(given, "in_service");
    require(plant_.in_service.size() <= plant_.gates.arity, "each part needs an argument");
    plant_.clocks = each_of(given.attr("clocks"), clock);
    plant_.graphs = each_of(given.attr("graphs"), graph);
    plant_.tests = each_of(given.attr("tests"), [](nb::handle schedules) {
      return each_of(schedules, [](nb::handle each) {
        return Schedule{nb::cast<double>(each[0]), nb::cast<double>(each[1])};
      });
    });
    plant_.stops_while_down = field<bool>(given, "stops_while_down");
    for (const nb::handle each : given.attr("pools")) {
      plant_.pools.push_back({field<double>(each, "stock"), hazard(each, "lead_time")});
    }
    for (const nb::handle each : given.attr("assets")) plant_.assets.push_back(asset(each));
    for (const nb::handle each : given.attr("phases")) plant_.phases.push_back(phase(each));
    for (const nb::handle each : given.attr("standbys")) plant_.standbys.push_back(standby(each));
    for (const nb::handle each : given.attr("loads")) plant_.loads.push_back(load(each));
    for (const nb::handle each : given.attr("contacts")) {
      plant_.contacts.push_back({parts(each), arguments(each, 2)});
    }
    require(!plant_.phases.empty(), "a plant needs a phase");
  }

 private:
  static Clock clock(nb::handle given) {
    const auto column = [&](const char* name) {
      const auto values = span_of(nb::cast<Input<double, 1>>(given.attr(name), false));
      return std::vector(values.begin(), values.end());
    };
    const Clock clock{static_cast<Clock::Kind>(field<int>(given, "kind")),
                      field<std::vector<double>>(given, "numbers"), column("times"),
                      column("hazards")};
    require(clock.is_valid(), "a clock does not fit its kind");
    return clock;
  }

  static std::vector<GraphState> graph(nb::handle given) {
    const std::size_t count = nb::len(given);
    require(count > 0, "a graph needs a state");
    return each_of(given, [&](nb::handle each) {
      const GraphState state{field<bool>(each, "is_up"), field<std::vector<Index>>(each, "targets"),
                             field<std::vector<double>>(each, "running_rates"),
                             field<double>(each, "loaded_rate")};
      require(state.targets.size() == state.running_rates.size() &&
                  std::ranges::all_of(state.targets, [&](Index to) { return to < count; }),
              "a transition is out of range");
      return state;
    });
  }

  static int optional_index(nb::handle given, const char* name, std::size_t count) {
    const int index = field<int>(given, name);
    require(index >= kNone && std::cmp_less(index, count), "an index is out of range");
    return index;
  }

  Literal checked(Literal literal) const {
    require(index_of(literal) < plant_.gates.size(), "a literal is out of range");
    return literal;
  }

  std::vector<Literal> literals(nb::handle given, const char* name) const {
    return each_of(given.attr(name),
                   [&](nb::handle each) { return checked(nb::cast<Literal>(each)); });
  }

  std::vector<Index> parts(nb::handle given) const {
    const auto numbers = field<std::vector<Index>>(given, "parts");
    for (const Index each : numbers) require(each < plant_.in_service.size(), "no such part");
    return numbers;
  }

  Index arguments(nb::handle given, std::size_t count) const {
    const auto first = field<Index>(given, "first_argument");
    require(first >= plant_.in_service.size() && first + count <= plant_.gates.arity,
            "an argument is out of range");
    return first;
  }

  Hazard hazard(nb::handle given, const char* name) const {
    const nb::object each = given.attr(name);
    return {optional_index(each, "clock", plant_.clocks.size()), field<double>(each, "factor")};
  }

  Asset asset(nb::handle given) const {
    const auto works = each_of(given.attr("works"), [&](nb::handle each) {
      const Work work{field<double>(each, "first"),    field<double>(each, "interval"),
                      field<double>(each, "age"),      hazard(each, "duration"),
                      field<double>(each, "cost"),     field<double>(each, "coverage"),
                      field<double>(each, "age_kept"), field<bool>(each, "is_maintenance"),
                      field<bool>(each, "is_kijima1")};
      require(work.age == kNever ? work.interval > 0 : work.age > 0, "a work needs its period");
      return work;
    });
    const Asset asset{parts(given), works, optional_index(given, "argument", plant_.gates.arity)};
    const auto is_instant = [](const Work& each) { return each.duration.clock == kNone; };
    require(!asset.parts.empty(), "an asset needs a part");
    require(asset.argument != kNone || std::ranges::all_of(works, is_instant),
            "a work that takes time needs an argument");
    return asset;
  }

  PartData part(nb::handle given) const {
    const auto hazard = [&](const char* name) { return this->hazard(given, name); };
    return {hazard("life"),
            hazard("dormant"),
            hazard("repair"),
            optional_index(given, "graph", plant_.graphs.size()),
            optional_index(given, "tests", plant_.tests.size()),
            field<double>(given, "dead_at_start"),
            field<double>(given, "short_fraction"),
            field<bool>(given, "is_repaired_at_once"),
            field<bool>(given, "never_waits"),
            hazard("start_age"),
            hazard("delay"),
            optional_index(given, "asset", plant_.assets.size()),
            optional_index(given, "pool", plant_.pools.size()),
            field<double>(given, "priority"),
            field<double>(given, "band"),
            field<double>(given, "age_kept"),
            field<bool>(given, "is_kijima1")};
  }

  Phase phase(nb::handle given) const {
    const Phase phase{each_of(given.attr("parts"), [&](nb::handle each) { return part(each); }),
                      checked(field<Literal>(given, "works")),
                      checked(field<Literal>(given, "is_short")),
                      checked(field<Literal>(given, "would_work"))};
    require(phase.parts.size() == plant_.in_service.size(), "a phase must have every part");
    const auto states = [&](const PartData& each) {
      return each.graph == kNone ? 0 : plant_.graphs[each.graph].size();
    };
    const auto kept = [&](const PartData& each) {
      return std::tuple(states(each), each.asset, each.is_kijima1);
    };
    require(plant_.phases.empty() ||
                std::ranges::equal(phase.parts, plant_.phases[0].parts, {}, kept, kept),
            "a part must have the same states and upkeep in every phase");
    return phase;
  }

  Standby standby(nb::handle given) const {
    const auto units = literals(given, "units");
    const auto active = field<Index>(given, "active");
    require(active <= units.size(), "active is out of range");
    const auto claimed = literals(given, "claimed");
    require(claimed.size() == units.size(), "each unit needs a claim");
    return {units,
            claimed,
            checked(field<Literal>(given, "switch_works")),
            field<double>(given, "switch_success"),
            active,
            arguments(given, units.size() + 1)};
  }

  SharedLoad load(nb::handle given) const {
    const SharedLoad load{literals(given, "units"), parts(given),
                          field<std::vector<double>>(given, "factors")};
    require(load.factors.size() == load.units.size() + 1, "each count needs a factor");
    return load;
  }

  Plant& plant_;
};

template <double (Clock::*function)(double) const>
std::vector<double> on_clocks(const Plant& plant, const std::vector<Index>& clocks,
                              std::vector<double> values) {
  require(clocks.size() == values.size(), "each value needs a clock");
  for (std::size_t each = 0; each < values.size(); ++each) {
    require(clocks[each] < plant.clocks.size(), "no such clock");
    values[each] = (plant.clocks[clocks[each]].*function)(values[each]);
  }
  return values;
}

const Part part([](nb::module_& module) {
  nb::class_<Plant>(module, "Plant")
      .def(
          "__init__",
          [](Plant* self, nb::handle given) {
            Plant plant{};
            Reader(plant).read(given);
            new (self) Plant(std::move(plant));
          },
          "plant"_a, nb::keep_alive<1, 2>())
      .def(
          "observe_times",
          [](const Plant& self, const std::vector<double>& times, double start, std::uint64_t runs,
             std::uint64_t most_steps, Word seed) {
            const bool fits = self.phases.size() == 1 || self.phases.size() == times.size();
            require(
                fits && std::ranges::is_sorted(times) && !times.empty() && times.back() < kNever,
                "the times do not fit");
            return summarise(
                [&] { return observe_times(self, times, start, {runs, most_steps, seed}); });
          },
          "times"_a, "start"_a, "runs"_a, "most_steps"_a, "seed"_a)
      .def(
          "observe_lives",
          [](const Plant& self, bool in_total, std::uint64_t runs, std::uint64_t most_steps,
             Word seed) {
            return summarise(
                [&] { return observe_lives(self, in_total, {runs, most_steps, seed}); });
          },
          "in_total"_a, "runs"_a, "most_steps"_a, "seed"_a)
      .def("hazards_by", &on_clocks<&Clock::hazard_by>, "clocks"_a, "ages"_a)
      .def("ages_at", &on_clocks<&Clock::age_at>, "clocks"_a, "hazards"_a);
  bind_splitting(module);
  bind_ledger(module);
});

}  // namespace
}  // namespace sysrel::bindings
