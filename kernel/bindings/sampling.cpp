#include "bindings/sampling.hpp"

#include <algorithm>

#include "sampling/bits.hpp"
#include "sampling/rare.hpp"

namespace sysrel::bindings {

using namespace sampling;

Gates gates_of(nb::handle given) {
  const auto column = [&](const char* name) {
    return span_of(nb::cast<Input<Index, 1>>(given.attr(name), false));
  };
  const Gates gates{nb::cast<Index>(given.attr("arity")), column("thresholds"), column("starts"),
                    column("literals")};
  require(gates.starts.size() == gates.thresholds.size() + 1 && gates.starts.front() == 0 &&
              gates.starts.back() == gates.literals.size() && std::ranges::is_sorted(gates.starts),
          "the starts do not fit the operands");
  for (std::size_t node = gates.arity + 1; node < gates.size(); ++node) {
    const auto operands = gates.operands(node);
    require(!operands.empty() && gates.needed(node) <= operands.size(), "needed is out of range");
    require(index_of(std::ranges::max(operands)) < node, "an operand comes after its gate");
  }
  return gates;
}

namespace {

RareEvent event_of(nb::handle gates, Literal root, const Input<double, 1>& log_odds) {
  const RareEvent event{gates_of(gates), root, span_of(log_odds)};
  require(index_of(root) < event.gates.size(), "the root is out of range");
  require(event.gates.arity > 0 && log_odds.size() == event.gates.arity &&
              std::ranges::all_of(event.log_odds, [](double each) { return std::isfinite(each); }),
          "each argument needs finite odds");
  return event;
}

std::uint64_t bind_count(nb::handle given, Literal root, Input<double, 1> yes, Input<double, 1> no,
                         std::uint64_t runs, Word seed, Path path) {
  const Gates gates = gates_of(given);
  require(index_of(root) < gates.size(), "the root is out of range");
  const auto fits = [&](const Input<double, 1>& chances) {
    return chances.size() == gates.arity && std::ranges::all_of(span_of(chances), [](double each) {
             return each >= 0 && each <= 1;
           });
  };
  require(fits(yes) && fits(no), "each argument needs its probabilities");
  std::uint64_t count = 0;
  guarded("simulating", [&] {
    count = count_false(gates, root, span_of(yes), span_of(no), runs, seed,
                        std::min(path, best_path()));
  });
  return count;
}

std::vector<Cause> bind_causes(nb::handle gates, Literal root, Input<double, 1> log_odds,
                               std::size_t trials, std::size_t most, Word seed) {
  const RareEvent event = event_of(gates, root, log_odds);
  std::vector<Cause> causes;
  guarded("looking for likely causes", [&] { causes = find_causes(event, trials, most, seed); });
  return causes;
}

double bind_rare(nb::handle gates, Literal root, Input<double, 1> log_odds,
                 const std::vector<Cause>& causes, Input<double, 2> schedule, std::size_t particles,
                 Word seed) {
  const RareEvent event = event_of(gates, root, log_odds);
  require(schedule.shape(0) > 0 && schedule.shape(1) == 2 && particles > 0, "nothing to anneal");
  for (const Cause& cause : causes) {
    for (const Literal literal : cause) {
      require(index_of(literal) - 1 < event.gates.arity, "a cause must hold only arguments");
    }
  }
  std::vector<Stage> stages;
  for (std::size_t row = 0; row < schedule.shape(0); ++row) {
    stages.push_back({schedule(row, 0), schedule(row, 1)});
  }
  double estimate = 0;
  guarded("simulating", [&] {
    Random random(seed);
    estimate = estimate_causes(event, causes, 4 * particles, random);
    estimate += estimate_rest(event, causes, stages, particles, random);
  });
  return estimate;
}

const Part part([](nb::module_& module) {
  module.def("count_false", &bind_count, "gates"_a, "root"_a, "yes"_a, "no"_a, "runs"_a, "seed"_a,
             "path"_a);
  module.def("find_causes", &bind_causes, "gates"_a, "root"_a, "log_odds"_a, "trials"_a, "most"_a,
             "seed"_a);
  module.def("estimate_rare", &bind_rare, "gates"_a, "root"_a, "log_odds"_a, "causes"_a, "stages"_a,
             "particles"_a, "seed"_a);
});

}  // namespace
}  // namespace sysrel::bindings
