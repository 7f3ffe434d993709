#include "sampling/outlook.hpp"

#include <algorithm>
#include <optional>

namespace sysrel::sampling {
namespace {

constexpr std::size_t kWidest = 4;

Chance read(const Chance* table, Literal literal) {
  const Chance chance = table[index_of(literal)];
  return literal & 1 ? Chance{chance.no, chance.yes} : chance;
}

double sign_of(Literal literal) { return literal & 1 ? -1 : 1; }

// A module that has one value if all of some literals hold, and else the other.
struct Conjunction {
  std::vector<Literal> literals;
  bool is_negated;
};

std::optional<Conjunction> as_conjunction(const Bdd& bdd, const std::vector<Literal>& arguments) {
  if (bdd.levels.size() <= kWidest || bdd.nodes.size() != bdd.levels.size() + 1) return {};
  std::vector<Literal> literals;
  std::optional<Literal> otherwise;
  Literal here = bdd.root;
  while (index_of(here) != 0) {
    const Branch branch = bdd.nodes[index_of(here)];
    const Literal high = branch.high ^ (here & 1), low = branch.low ^ (here & 1);
    if (!otherwise) otherwise = index_of(high) == 0 ? high : low;
    if (index_of(*otherwise) != 0 || (high != *otherwise && low != *otherwise)) return {};
    const Literal argument = arguments[bdd.levels[bdd.level_of(index_of(here))].argument];
    literals.push_back(argument ^ (high == *otherwise));
    here = high == *otherwise ? low : high;
  }
  return Conjunction{literals, here == kFalse};
}

}  // namespace

Circuit balanced(const Circuit& circuit) {
  Circuit made;
  made.inputs = circuit.inputs;
  const auto add = [&](std::shared_ptr<const Bdd> bdd, std::span<const Literal> arguments) {
    const auto begin = static_cast<Index>(made.arguments.size());
    made.arguments.insert(made.arguments.end(), arguments.begin(), arguments.end());
    made.modules.push_back({std::move(bdd), nullptr, begin, Index(made.arguments.size())});
    return literal_of(made.size() - 1);
  };
  std::vector<Literal> literals;
  for (Index index = 0; index <= circuit.inputs; ++index) literals.push_back(literal_of(index));
  const auto translated = [&](Literal each) { return literals[index_of(each)] ^ (each & 1); };
  for (const Module& module : circuit.modules) {
    std::vector<Literal> arguments;
    for (const Literal each : circuit.arguments_of(module)) arguments.push_back(translated(each));
    auto conjunction = as_conjunction(*module.bdd, arguments);
    if (!conjunction) {
      literals.push_back(add(module.bdd, arguments));
      continue;
    }
    std::vector<Literal>& queue = conjunction->literals;
    for (std::size_t next = 0; next + 1 < queue.size();) {
      const auto count = static_cast<Index>(std::min(kWidest, queue.size() - next));
      const Literal all = add(threshold_bdd(count, count), std::span(queue).subspan(next, count));
      queue.push_back(all);
      next += count;
    }
    literals.push_back(queue.back() ^ conjunction->is_negated);
  }
  made.root = translated(circuit.root);
  return made;
}

Outlook::Outlook(const Circuit& circuit, const Lane& lane)
    : circuit_(circuit),
      lane_(lane),
      nodes_(circuit.size()),
      is_touched_(circuit.inputs, true),
      is_down_(circuit.inputs) {
  for (Index input = 0; input < circuit.inputs; ++input) set(input, false);
  for (const Index input : lane.counted) is_touched_[input] = false;
  for (Index node = 1 + circuit.inputs; node < circuit.size(); ++node) {
    for (const Literal argument : circuit.arguments_of(module_at(node))) {
      if (index_of(argument) != 0) nodes_[index_of(argument)].user = static_cast<int>(node);
    }
    const std::size_t size = module_at(node).bdd->nodes.size();
    first_branch_.push_back(branches_.size());
    branches_.resize(branches_.size() + size, {1, 0});
    reach_.resize(std::max(reach_.size(), size));
    nodes_[node].has_slopes = true;
    evaluate(node);
  }
}

Chance Outlook::chance_of(Literal literal) const {
  return read(&nodes_[index_of(literal)].chance, literal & 1);
}

void Outlook::set(Index input, bool is_down) {
  is_down_[input] = is_down;
  const double chance = is_down ? 1 : lane_.chances[input];
  nodes_[1 + input].chance = {1 - chance, chance};
  nodes_[1 + input].flux = input < lane_.rates.size() ? (1 - chance) * lane_.rates[input] : 0;
}

double Outlook::risk(const History& history) {
  for (const Index input : touched_) {
    is_touched_[input] = false;
    const bool is_down = !history.holds(literal_of(1 + input));
    if (is_down == is_down_[input]) continue;
    set(input, is_down);
    for (int user = nodes_[1 + input].user; user != kNone; user = nodes_[user].user) {
      if (std::exchange(nodes_[user].is_stale, true)) break;
      stale_.push_back(user);
    }
  }
  work_ += 1 + touched_.size();
  touched_.clear();
  // A module comes after those that it reads.
  std::ranges::sort(stale_);
  for (const Index node : stale_) evaluate(node);
  stale_.clear();
  return chance_of(circuit_.root).no;
}

void Outlook::evaluate(Index node) {
  const Bdd& bdd = *module_at(node).bdd;
  const auto arguments = circuit_.arguments_of(module_at(node));
  Chance* const table = &branches_[first_branch_[node - 1 - circuit_.inputs]];
  for (const Level& level : bdd.levels) {
    const auto [yes, no] = chance_of(arguments[level.argument]);
    for (Index each = level.begin; each < level.end; ++each) {
      const Chance high = read(table, bdd.nodes[each].high), low = read(table, bdd.nodes[each].low);
      table[each] = {yes * high.yes + no * low.yes, yes * high.no + no * low.no};
    }
  }
  nodes_[node].chance = read(table, bdd.root);
  nodes_[node].is_stale = false;
  if (std::exchange(nodes_[node].has_slopes, false)) without_slopes_.push_back(node);
  work_ += 3 + bdd.nodes.size() + bdd.levels.size();
}

void Outlook::differentiate(Index node) {
  const Bdd& bdd = *module_at(node).bdd;
  const auto arguments = circuit_.arguments_of(module_at(node));
  const Chance* const table = &branches_[first_branch_[node - 1 - circuit_.inputs]];
  std::fill_n(reach_.begin(), bdd.nodes.size(), 0.0);
  reach_[index_of(bdd.root)] = 1;
  double flux = 0;
  for (auto level = bdd.levels.rbegin(); level != bdd.levels.rend(); ++level) {
    const auto [yes, no] = chance_of(arguments[level->argument]);
    double slope = 0;
    for (Index each = level->begin; each < level->end; ++each) {
      const Branch branch = bdd.nodes[each];
      const Chance high = read(table, branch.high), low = read(table, branch.low);
      // The difference is taken on the side that holds the digits.
      slope += reach_[each] * (high.yes + low.yes > 1 ? low.no - high.no : high.yes - low.yes);
      reach_[index_of(branch.high)] += reach_[each] * yes * sign_of(branch.high);
      reach_[index_of(branch.low)] += reach_[each] * no * sign_of(branch.low);
    }
    Node& argument = nodes_[index_of(arguments[level->argument])];
    argument.slope = std::abs(slope);
    flux += argument.slope * argument.flux;
  }
  nodes_[node].flux = flux;
  nodes_[node].has_slopes = true;
  work_ += 3 + 2 * bdd.nodes.size() + bdd.levels.size();
}

double Outlook::flux() {
  std::ranges::sort(without_slopes_);
  for (const Index node : without_slopes_) differentiate(node);
  without_slopes_.clear();
  return nodes_[index_of(circuit_.root)].flux;
}

int Outlook::part_at(double place) {
  Index node = index_of(circuit_.root);
  while (node > circuit_.inputs) {
    double left = place * nodes_[node].flux;
    const auto arguments = circuit_.arguments_of(module_at(node));
    work_ += 2 + arguments.size() / 2;
    const auto holder = std::ranges::find_if(arguments, [&](Literal argument) {
      const double own = nodes_[index_of(argument)].slope * nodes_[index_of(argument)].flux;
      if (left < own) place = left / own;
      return (left -= own) < 0;
    });
    if (holder == arguments.end()) return kNone;  // by rounding alone
    node = index_of(*holder);
  }
  return static_cast<int>(node) - 1;
}

double Outlook::gain(Index part) {
  if (lane_.rates[part] == 0) return 0;
  Index node = 1 + part;
  double gain = nodes_[node].chance.yes;
  for (; nodes_[node].user != kNone; node = nodes_[node].user) gain *= nodes_[node].slope;
  work_ += 3;
  return node == index_of(circuit_.root) ? gain : 0;
}

}  // namespace sysrel::sampling
