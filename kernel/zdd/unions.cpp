// The numerator of Fussell and Vesely's importance, exactly.
//
// A cut with some input in it is a cut of the input's module with that input, joined to the rest
// of a cut of the parent with that module, and so on up. Those events share no input, so their
// probabilities multiply. Within a module each needs a BDD of its own.
#include "conditionals.hpp"
#include "zdd/minimal.hpp"
#include "zdd/rules.hpp"

namespace sysrel::zdd {
namespace {

constexpr std::size_t kSpareNodes = 1 << 18;

class Unions {
 public:
  Unions(const Circuit& circuit, const Cases& cases, Effort& effort)
      : circuit_(circuit),
        columns_(cases.columns),
        complete_(circuit.size() * columns_, {0, 1}),
        rest_(circuit.size() * columns_, 0),
        effort_(effort) {
    for (std::size_t input = 0; input < circuit.inputs; ++input) {
      for (std::size_t column = 0; column < columns_; ++column) {
        const std::size_t cell = cases.rows[input] * columns_ + column;
        complete_[(input + 1) * columns_ + column] = {cases.no[cell], cases.yes[cell]};
      }
    }
  }

  void add_module(std::size_t position, const Pruned& sets) {
    const Module& module = circuit_.modules[position];
    own_ = circuit_.index_of_module(position) * columns_;
    row_of_level_.assign(1, 0);
    for (const Level& level : module.bdd->levels) {
      row_of_level_.push_back(index_of(circuit_.arguments_of(module)[level.argument]) * columns_);
    }
    if (sets.root == kNone) return;
    if (is_voting(sets)) return add_voting(sets.nodes[sets.root]);
    add_general(sets);
  }

  void finish(double* table) {
    std::fill_n(rest_.begin() + index_of(circuit_.root) * columns_, columns_, 1);
    for (std::size_t position = circuit_.modules.size(); position-- > 0;) {
      const std::size_t outer = circuit_.index_of_module(position) * columns_;
      for (const Literal argument : circuit_.arguments_of(circuit_.modules[position])) {
        for (std::size_t column = 0; column < columns_; ++column) {
          rest_[index_of(argument) * columns_ + column] *= rest_[outer + column];
        }
      }
    }
    for (std::size_t cell = 0; cell < circuit_.inputs * columns_; ++cell) {
      table[cell] = complete_[columns_ + cell].yes * rest_[columns_ + cell];
    }
  }

 private:
  // Whether the sets are all those of one size over the levels up to the root's.
  static bool is_voting(const Pruned& sets) {
    const auto takes_all = [&](Ref ref) { return ref == kUnit || sets.nodes[ref].low == kNone; };
    return std::all_of(sets.nodes.begin() + kUnit + 1, sets.nodes.end(), [&](const Node& node) {
      const auto is_next = [&](Ref ref) { return sets.nodes[ref].level + 1 == node.level; };
      if (node.low == kNone) return is_next(node.high) && takes_all(node.high);
      return node.fewest == node.most && node.most < kMany && is_next(node.low) &&
             (node.high == kUnit || is_next(node.high));
    });
  }

  // In a voting gate, the rest of a cut is complete when the gate fails with that argument.
  void add_voting(const Node& root) {
    const std::uint32_t arity = root.level;
    const auto bdd = threshold_bdd(root.low == kNone ? arity : root.most, arity);
    Buffer<Chance> arguments(arity);
    for (std::size_t column = 0; column < columns_; ++column) {
      for (std::uint32_t i = 0; i < arity; ++i) {
        arguments[i] = complete_[row_of_level_[i + 1] + column];
      }
      const Buffer<Given> given = condition(*bdd, arguments, {1, 0});
      for (std::uint32_t i = 0; i < arity; ++i) rest_[row_of_level_[i + 1] + column] = given[i].yes;
      const Given holds = given[0], fails = condition(*bdd, arguments, {0, 1})[0];
      const auto [yes, no] = arguments[0];
      complete_[own_ + column] = {yes * holds.yes + no * holds.no, yes * fails.yes + no * fails.no};
    }
  }

  void add_general(const Pruned& sets) {
    Forest<Either> forest(effort_);
    const auto closure = [&](const Node& node, const Buffer<Ref>& below) {
      const Ref without = below[node.low];
      return forest.make(node.level, forest.apply(below[node.high], without), without);
    };
    Buffer<Ref> any_set{kNone, kUnit};
    for (Ref ref = kUnit + 1; ref < sets.nodes.size(); ++ref) {
      any_set.push_back(closure(sets.nodes[ref], any_set));
    }
    evaluate(forest, any_set[sets.root],
             [&](std::size_t column, Chance chance) { complete_[own_ + column] = chance; });

    const std::size_t lasting = forest.nodes().size();
    Buffer<Ref> any_rest(sets.nodes.size(), kNone);
    for (std::uint32_t level = 1; level < row_of_level_.size(); ++level) {
      for (Ref ref = kUnit + 1; ref < sets.nodes.size(); ++ref) {
        const Node& node = sets.nodes[ref];
        any_rest[ref] = node.level < level    ? kNone
                        : node.level == level ? any_set[node.high]
                                              : closure(node, any_rest);
      }
      effort_.step(sets.nodes.size() / 8);
      evaluate(forest, any_rest[sets.root], [&](std::size_t column, Chance chance) {
        rest_[row_of_level_[level] + column] = chance.yes;
      });
      if (forest.nodes().size() > 2 * lasting + kSpareNodes) forest.truncate(lasting);
    }
  }

  template <class Keep>
  void evaluate(const Forest<Either>& forest, Ref root, Keep keep) {
    const Pruned function = prune(forest.nodes(), root);
    effort_.step(root / 32);
    Buffer<Chance> chances(function.nodes.size());
    chances[kNone] = {0, 1};
    chances[kUnit] = {1, 0};
    for (std::size_t column = 0; column < columns_; ++column) {
      for (Ref ref = kUnit + 1; ref < chances.size(); ++ref) {
        const Node& node = function.nodes[ref];
        const auto [yes, no] = complete_[row_of_level_[node.level] + column];
        const Chance high = chances[node.high], low = chances[node.low];
        chances[ref] = {yes * high.yes + no * low.yes, yes * high.no + no * low.no};
      }
      keep(column, chances[function.root]);
      pacer_.step(chances.size());
    }
  }

  const Circuit& circuit_;
  std::size_t columns_, own_ = 0;
  // By index in the circuit, then by case: that one of its cuts is complete; and that the rest of
  // one of its parent's cuts with it is.
  Buffer<Chance> complete_;
  Buffer<double> rest_;
  Buffer<std::size_t> row_of_level_;
  Effort& effort_;
  Pacer pacer_;
};

}  // namespace

void unions_of_cuts(const Circuit& circuit, const Cases& cases, bool is_monotone, Effort& effort,
                    double* table) {
  const MinimalSets minimal(circuit, false, is_monotone, effort);
  if (minimal.needs_nothing()) {
    std::fill_n(table, circuit.inputs * cases.columns, 0);
    return;
  }
  Unions unions(circuit, cases, effort);
  for (std::size_t position = 0; position < circuit.modules.size(); ++position) {
    unions.add_module(position, minimal.of_module(circuit.modules[position]));
  }
  unions.finish(table);
}

}  // namespace sysrel::zdd
