#include "conditionals.hpp"

#include "forward.hpp"

namespace sysrel {
namespace {

// Fenwick's tree, which finds the sum of the first so many numbers without subtracting.
class PrefixSums {
 public:
  explicit PrefixSums(std::size_t size) : sums_(size + 1, 0) {}

  void add(std::size_t position, double amount) {
    for (++position; position < sums_.size(); position += position & (0 - position)) {
      sums_[position] += amount;
    }
  }
  double before(std::size_t position) const {
    double sum = 0;
    for (; position; position &= position - 1) sum += sums_[position];
    return sum;
  }

 private:
  Buffer<double> sums_;
};

struct Visit {
  double outcome[2];  // the outcome's probability from this node on, and from its negation
  double reach[2];
};

}  // namespace

// Every path either passes a node of the argument's level, or takes an edge that skips it.
Buffer<Given> condition(const Bdd& bdd, std::span<const Chance> arguments, Given outcome) {
  Buffer<Visit> visits(bdd.nodes.size());
  Buffer<std::uint32_t> height(bdd.nodes.size());
  visits[0] = {{outcome.yes, outcome.no}, {0, 0}};
  height[0] = 0;
  const auto from = [&](Literal each) { return visits[index_of(each)].outcome[each & 1]; };
  Pacer pacer;
  for (std::uint32_t position = 0; position < bdd.levels.size(); ++position) {
    const Level& level = bdd.levels[position];
    const auto [yes, no] = arguments[level.argument];
    for (std::uint32_t node = level.begin; node < level.end; ++node) {
      const auto [high, low] = bdd.nodes[node];
      visits[node] = {
          {yes * from(high) + no * from(low), yes * from(high ^ 1) + no * from(low ^ 1)}, {0, 0}};
      height[node] = position + 1;
    }
    pacer.step(level.end - level.begin);
  }

  Buffer<Given> given(arguments.size(), {from(bdd.root), from(bdd.root)});
  PrefixSums landed(bdd.levels.size() + 1);
  Buffer<double> landing(bdd.levels.size() + 1, 0);
  Buffer<std::uint32_t> touched;
  const auto land = [&](Literal target, double plain, double negated) {
    Visit& visit = visits[index_of(target)];
    visit.reach[target & 1] += plain;
    visit.reach[~target & 1] += negated;
    const double mass = plain * from(target) + negated * from(target ^ 1);
    const std::uint32_t at = height[index_of(target)];
    if (landing[at] == 0 && mass != 0) touched.push_back(at);
    landing[at] += mass;
  };
  land(bdd.root, 1, 0);
  for (std::size_t position = bdd.levels.size(); position-- > 0;) {
    for (const std::uint32_t at : touched) landed.add(at, std::exchange(landing[at], 0));
    touched.clear();
    const Level& level = bdd.levels[position];
    const auto [yes, no] = arguments[level.argument];
    const double skipping = landed.before(position + 1);
    Given sum{skipping, skipping};
    for (std::uint32_t node = level.begin; node < level.end; ++node) {
      const auto [high, low] = bdd.nodes[node];
      const auto [plain, negated] = visits[node].reach;
      sum.yes += plain * from(high) + negated * from(high ^ 1);
      sum.no += plain * from(low) + negated * from(low ^ 1);
      land(high, yes * plain, yes * negated);
      land(low, no * plain, no * negated);
    }
    given[level.argument] = sum;
    pacer.step(level.end - level.begin);
  }
  return given;
}

Buffer<Given> condition(const Circuit& circuit, const Cases& cases, std::size_t column,
                        std::span<const bool> wanted) {
  Buffer<char> is_wanted(circuit.size(), false);
  std::ranges::copy(wanted, is_wanted.begin() + 1);
  Forward<1> forward(circuit, cases);
  forward.load(column);
  for (std::size_t module = 0; module < circuit.modules.size(); ++module) {
    forward.run(module, false);
    for (const Literal argument : circuit.arguments_of(circuit.modules[module])) {
      is_wanted[circuit.index_of_module(module)] |= is_wanted[index_of(argument)];
    }
  }
  release(forward.nodes);
  const auto value = [&](Literal literal) { return forward.values[literal].at[0]; };
  const auto for_index = [](Literal literal, Given given) {
    return literal & 1 ? Given{given.no, given.yes} : given;
  };

  Buffer<Given> given(circuit.size(), {value(circuit.root ^ 1), value(circuit.root ^ 1)});
  given[index_of(circuit.root)] = for_index(circuit.root, {0, 1});
  for (std::size_t position = circuit.modules.size(); position-- > 0;) {
    const std::size_t index = circuit.index_of_module(position);
    if (!is_wanted[index]) continue;
    const Module& module = circuit.modules[position];
    const std::span<const Literal> arguments = circuit.arguments_of(module);
    Buffer<Chance> chances;
    for (const Literal each : arguments) chances.push_back({value(each), value(each ^ 1)});
    const Buffer<Given> inner = module.bdd ? condition(*module.bdd, chances, given[index])
                                           : module.solver->condition(chances, given[index]);
    for (std::size_t i = 0; i < arguments.size(); ++i) {
      given[index_of(arguments[i])] = for_index(arguments[i], inner[i]);
    }
  }
  return {given.begin() + 1, given.begin() + 1 + circuit.inputs};
}

}  // namespace sysrel
