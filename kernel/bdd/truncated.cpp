#include "bdd/truncated.hpp"

#include <limits>

namespace sysrel::bdd {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// Gives up a request where the answer would be wrong only in states beyond the limit.
struct ByCost {
  using Mass = Cost;
  using Value = Costs;
  static constexpr Cost kCertain{0, 0}, kImpossible{kInfinity, kInfinity};
  static Cost either(Cost first, Cost second) {
    return {std::min(first.rarity, second.rarity), std::min(first.order, second.order)};
  }
  static Cost both(Cost first, Cost second) {
    return {first.rarity + second.rarity, first.order + second.order};
  }

  Shortcut shortcut(Cost mass, const Costs& first, const Costs& second, bool upwards) {
    if (!upwards)
      return is_beyond(mass, first.yes, second.yes) ? Shortcut::kNever : Shortcut::kNone;
    if (is_beyond(mass, first.yes, second.no)) return Shortcut::kFirst;
    return is_beyond(mass, first.no, second.yes) ? Shortcut::kSecond : Shortcut::kNone;
  }

  // The two functions may share their failures, so together they cost no less than the dearer.
  bool is_beyond(Cost mass, Cost one, Cost other) {
    if (mass.order + std::max(one.order, other.order) > limit.order) return true;
    const bool is_rarer = mass.rarity + std::max(one.rarity, other.rarity) > limit.rarity;
    has_rarer |= is_rarer;
    return is_rarer;
  }

  Cost limit{};
  bool has_rarer = false;
};

// For each side, what the rest of the logic costs at least wherever that side has to be right.
// A lower bound on an AND needs both operands true, so each may count on the cost of the other's
// own arguments: those that nothing else leads to.
Buffer<Cost> spent_outside(const Plan& plan, std::span<const Costs> by_level, bool upwards) {
  Buffer<Costs> own(by_level.begin(), by_level.end());
  const auto own_of = [&](Literal literal) {
    if (plan.uses[index_of(literal)] > 1) return Costs{ByCost::kCertain, ByCost::kCertain};
    return negated_if(literal & 1, own[index_of(literal)]);
  };
  for (const Plan::Step& step : plan.steps) {
    const Costs first = own_of(step.first), second = own_of(step.second);
    own.push_back({ByCost::both(first.yes, second.yes), ByCost::either(first.no, second.no)});
  }
  Buffer<Cost> spent(2 * own.size(), ByCost::kImpossible);
  spent[plan.root ^ upwards] = ByCost::kCertain;
  for (std::size_t side = spent.size(); side-- > 2 * by_level.size();) {
    const auto [first, second] = plan.steps[side / 2 - by_level.size()];
    for (const auto& [operand, other] : {std::pair(first, second), std::pair(second, first)}) {
      Cost& least = spent[operand ^ (side & 1)];
      least = ByCost::either(least,
                             side & 1 ? spent[side] : ByCost::both(spent[side], own_of(other).yes));
    }
  }
  return spent;
}

// The least cost of each of a module's nodes being true and false, by literal.
void find_node_costs(const Bdd& bdd, std::span<const Literal> arguments,
                     std::span<const double> least, Buffer<double>& nodes) {
  nodes.resize(2 * bdd.nodes.size());
  nodes[kTrue] = 0;
  nodes[kFalse] = kInfinity;
  Pacer pacer;
  for (const Level& level : bdd.levels) {
    const double yes = least[arguments[level.argument]], no = least[arguments[level.argument] ^ 1];
    for (Literal literal = literal_of(level.begin); literal < literal_of(level.end); ++literal) {
      const auto [high, low] = bdd.nodes[index_of(literal)];
      nodes[literal] = std::min(yes + nodes[high ^ (literal & 1)], no + nodes[low ^ (literal & 1)]);
    }
    pacer.step(level.end - level.begin);
  }
}

}  // namespace

Truncated truncated_bdd(const Logic& logic, Order order, std::span<const Costs> costs, Cost limit,
                        bool upwards, std::uint64_t most_work) {
  const Plan plan(logic, std::move(order));
  const std::vector<Costs> values =
      by_level(plan, costs, Costs{ByCost::kCertain, ByCost::kCertain});
  const Buffer<Cost> spent = spent_outside(plan, values, upwards);
  ByCost rule;
  const auto prepare = [&](std::size_t side) {
    rule.limit = {limit.rarity - spent[side].rarity, limit.order - spent[side].order};
  };
  const Pruned pruned = build_pruned(plan, std::span(values), upwards, rule, prepare, most_work);
  return {pruned, rule.has_rarer};
}

void find_least_costs(const Circuit& circuit, std::span<const double> trusted,
                      std::span<double> least, std::span<double> outside) {
  Buffer<double> nodes, reach;
  std::ranges::fill(outside, 0.0);
  for (std::size_t position = 0; position < circuit.modules.size(); ++position) {
    const Bdd& bdd = *circuit.modules[position].bdd;
    const std::span<const Literal> arguments = circuit.arguments_of(circuit.modules[position]);
    const std::size_t index = circuit.index_of_module(position);
    find_node_costs(bdd, arguments, least, nodes);
    for (const Literal sign : {0u, 1u}) {
      const double found = nodes[bdd.root ^ sign];
      least[literal_of(index) ^ sign] =
          trusted[index] < 0 ? found : std::min(found, trusted[index]);
    }
    if (trusted[index] >= 0) continue;

    reach.assign(bdd.nodes.size(), kInfinity);
    reach[index_of(bdd.root)] = 0;
    for (const Literal argument : arguments) outside[index_of(argument)] = kInfinity;
    for (auto level = bdd.levels.rbegin(); level != bdd.levels.rend(); ++level) {
      const Literal argument = arguments[level->argument];
      for (std::uint32_t node = level->begin; node < level->end; ++node) {
        const auto [high, low] = bdd.nodes[node];
        const double differing =
            std::min(std::max(nodes[high], nodes[low ^ 1]), std::max(nodes[high ^ 1], nodes[low]));
        outside[index_of(argument)] =
            std::min(outside[index_of(argument)], reach[node] + differing);
        reach[index_of(high)] = std::min(reach[index_of(high)], reach[node] + least[argument]);
        reach[index_of(low)] = std::min(reach[index_of(low)], reach[node] + least[argument ^ 1]);
      }
    }
  }
  for (std::size_t position = circuit.modules.size(); position-- > 0;) {
    for (const Literal argument : circuit.arguments_of(circuit.modules[position]))
      outside[index_of(argument)] += outside[circuit.index_of_module(position)];
  }
}

}  // namespace sysrel::bdd
