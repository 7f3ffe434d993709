#include "bindings/histories.hpp"
#include "sampling/witnesses.hpp"

namespace sysrel::bindings {
namespace {

using namespace sampling;
using Numbers = std::vector<double>;

// Reads an engine.splitting.Steering, and checks that nothing in it points out of range.
Steering read_steering(const Plant& plant, const Circuit& circuit, nb::handle given) {
  const std::size_t parts = plant.in_service.size();
  for (const Module& module : circuit.modules) require(!!module.bdd, "each module needs a BDD");
  require(circuit.inputs >= plant.gates.arity, "each argument needs an input");
  Steering steering{&plant, balanced(circuit), {}, {}, {}};
  steering.lanes = each_of(given.attr("lanes"), [&](nb::handle each) {
    const Lane lane{field<Numbers>(each, "chances"), field<std::vector<Index>>(each, "counted"),
                    field<Numbers>(each, "rates")};
    require(lane.rates.size() == parts, "each part needs a rate");
    for (std::size_t part = 0; part < parts; ++part) {
      require(lane.rates[part] == 0 || (plant.phases[0].parts[part].graph == kNone &&
                                        std::ranges::binary_search(lane.counted, part)),
              "only the failure of a counted part with a life can be forced");
    }
    require(lane.chances.size() == circuit.inputs, "each input needs a chance");
    for (const Index input : lane.counted) require(input < plant.gates.arity, "no such argument");
    return lane;
  });
  steering.marks = each_of(given.attr("marks"), [&](nb::handle each) {
    const Mark mark{field<double>(each, "time"), field<bool>(each, "is_observed"),
                    field<bool>(each, "ends_phase"), field<Numbers>(each, "scales")};
    require(mark.scales.size() == steering.lanes.size(), "each lane needs a scale");
    return mark;
  });
  const auto& marks = steering.marks;
  require(
      !marks.empty() && std::ranges::is_sorted(marks, {}, &Mark::time) &&
          marks.back().time < kNever &&
          std::cmp_less(std::ranges::count(marks, true, &Mark::ends_phase), plant.phases.size()),
      "the marks do not fit");
  steering.biased = each_of(given.attr("biased"), [&](nb::handle each) {
    const Biased biased{nb::cast<Index>(each[0]), nb::cast<double>(each[1]),
                        nb::cast<double>(each[2])};
    require(biased.part < parts, "no such part");
    return biased;
  });
  return steering;
}

}  // namespace

void bind_splitting(nb::module_& module) {
  nb::class_<Steering>(module, "Splitting")
      .def(
          "__init__",
          [](Steering* self, const Plant& plant, const Circuit& circuit, nb::handle given) {
            new (self) Steering(read_steering(plant, circuit, given));
          },
          "plant"_a, "circuit"_a, "steering"_a, nb::keep_alive<1, 2>())
      .def(
          "observe_times",
          [](const Steering& self, double start, std::uint64_t runs, std::uint64_t most_steps,
             Word seed) {
            return summarise([&] { return observe_split(self, start, {runs, most_steps, seed}); });
          },
          "start"_a, "runs"_a, "most_steps"_a, "seed"_a)
      .def(
          "observe_states",
          [](const Steering& self, const std::vector<Literal>& watched, double start,
             std::uint64_t runs, std::uint64_t most_steps, Word seed) {
            for (const Literal each : watched) {
              require(index_of(each) < self.plant->gates.size(), "a literal is out of range");
            }
            Census census;
            guarded("simulating",
                    [&] { census = take_census(self, watched, start, {runs, most_steps, seed}); });
            return std::tuple(census.runs, census.steps, census.weights, census.sizes, census.down);
          },
          "watched"_a, "start"_a, "runs"_a, "most_steps"_a, "seed"_a);
}

}  // namespace sysrel::bindings
