// Prime implicants by the rule of Coudert and Madre: those of the consensus of a node's branches,
// and each branch's others with the node's literal added.
#include "zdd/minimal.hpp"
#include "zdd/rules.hpp"

namespace sysrel::zdd {
namespace {

class Implicants {
 public:
  // `arguments` holds the implicants of each argument and of its negation.
  Implicants(const Bdd& bdd, std::span<const Ref> arguments, Effort& effort)
      : functions_(effort), sets_(effort), function_of_(2 * bdd.nodes.size()) {
    function_of_[kTrue] = kUnit;
    function_of_[kFalse] = kNone;
    for (std::uint32_t position = 0; position < bdd.levels.size(); ++position) {
      const Level& level = bdd.levels[position];
      for (Literal literal = literal_of(level.begin); literal < literal_of(level.end); ++literal) {
        const Branch& node = bdd.nodes[index_of(literal)];
        Ref high = function_of_[node.high ^ (literal & 1)];
        Ref low = function_of_[node.low ^ (literal & 1)];
        // A module that turned out to be constant must not count as an argument.
        if (arguments[2 * level.argument] == kNone) high = low;
        if (arguments[2 * level.argument + 1] == kNone) low = high;
        function_of_[literal] = functions_.make(position + 1, high, low);
        effort.step();
      }
    }
  }

  // Level 2l is the argument of the BDD's level l - 1, and level 2l + 1 its negation.
  Pruned of(Literal literal) {
    const Ref root = function_of_[literal];
    Buffer<Ref> pending{root};
    while (!pending.empty()) {
      const Ref function = pending.back();
      if (primes(function) != kOpen) {
        pending.pop_back();
        continue;
      }
      const Node node = functions_.nodes()[function];
      const Ref consensus = functions_.apply(node.high, node.low);
      for (const Ref part : {node.high, node.low, consensus}) {
        if (primes(part) == kOpen) pending.push_back(part);
      }
      if (pending.back() != function) continue;
      const Ref common = primes(consensus);
      const Ref plain = sets_.make(2 * node.level, sets_.apply(primes(node.high), common), common);
      primes(function) =
          sets_.make(2 * node.level + 1, sets_.apply(primes(node.low), common), plain);
    }
    return prune(sets_.nodes(), primes(root));
  }

 private:
  Ref& primes(Ref function) {
    primes_.resize(functions_.nodes().size(), kOpen);
    return primes_[function];
  }

  Forest<Both> functions_;
  Forest<Remove<false>> sets_;
  Buffer<Ref> function_of_, primes_{kNone, kUnit};
};

}  // namespace

Family prime_implicants(const Circuit& circuit, bool value) {
  Family family(2 * circuit.inputs);
  Buffer<Ref> of_literal{kUnit, kNone};
  for (std::uint32_t input = 0; input < circuit.inputs; ++input) {
    of_literal.push_back(Family::single(input + (value ? 0 : circuit.inputs)));
    of_literal.push_back(Family::single(input + (value ? circuit.inputs : 0)));
  }
  const Literal wanted = circuit.root ^ !value;
  Effort effort;
  for (const Module& module : circuit.modules) {
    const Bdd& bdd = *module.bdd;
    Buffer<Ref> arguments;
    for (const Literal argument : circuit.arguments_of(module)) {
      arguments.insert(arguments.end(), {of_literal[argument], of_literal[argument ^ 1]});
    }
    const auto factor_of = [&](std::uint32_t level) {
      return arguments[2 * bdd.levels[level / 2 - 1].argument + level % 2];
    };
    Implicants implicants(bdd, arguments, effort);
    for (const Literal sign : {kTrue, kFalse}) {
      const bool is_unused = of_literal.size() == (wanted ^ 1);
      of_literal.push_back(is_unused ? kNone
                                     : add_all(family, implicants.of(bdd.root ^ sign), factor_of));
    }
  }
  family.root = of_literal[wanted];
  return family;
}

}  // namespace sysrel::zdd
