// The compiled form: independent modules, each a function of inputs and of earlier modules.
#pragma once

#include <memory>
#include <span>

#include "bdd.hpp"
#include "processor.hpp"

namespace sysrel {

// The probabilities of true and of false, neither formed from the other.
struct Chance {
  double yes, no;
};

// The probability of some outcome, given that an argument or a module is true, and false.
struct Given {
  double yes, no;
};

// A derivative that is the difference of two probabilities, and the sum of those.
struct Subtraction {
  double value, terms;
};

// A module that has no BDD, and finds its probability some other way.
class Solver {
 public:
  virtual ~Solver() = default;
  virtual Chance solve(std::span<const Chance> arguments) const = 0;
  // The derivative of the probability of true by each argument's.
  virtual Buffer<Subtraction> slopes(std::span<const Chance> arguments) const = 0;
  // An outcome's probability given each argument, from its probability given the module.
  virtual Buffer<Given> condition(std::span<const Chance> arguments, Given outcome) const = 0;
};

struct Module {
  std::shared_ptr<const Bdd> bdd;  // or else a solver
  std::shared_ptr<const Solver> solver;
  std::uint32_t begin, end;  // its range in Circuit::arguments
};

// Literals here count the constant, then the inputs from 1, then the modules. Each input and
// each module is an argument of one module at most, so the modules form a tree.
struct Circuit {
  std::uint32_t inputs = 0;
  Buffer<Module> modules;
  Buffer<Literal> arguments;
  Literal root = kTrue;

  std::size_t size() const { return 1 + inputs + modules.size(); }
  std::size_t index_of_module(std::size_t module) const { return 1 + inputs + module; }
  std::span<const Literal> arguments_of(const Module& module) const {
    return {arguments.data() + module.begin, module.end - module.begin};
  }
  std::size_t node_count() const {
    std::size_t count = 0;
    for (const Module& module : modules) count += module.bdd ? module.bdd->nodes.size() - 1 : 0;
    return count;
  }
};

// The inputs' probabilities in many cases: row-major tables with a column for each case.
// Input i reads row rows[i], so inputs that are alike need no rows of their own.
struct Cases {
  const double* yes;
  const double* no;
  const std::uint32_t* rows;
  std::size_t columns;
};

// The root's probabilities in each case.
void evaluate(const Circuit& circuit, const Cases& cases, Path path, double* yes, double* no);

// The probability of every literal, in the first case. `table` has room for them all.
void evaluate_all(const Circuit& circuit, const Cases& cases, double* table);

// The derivative of the root's probability by each input's (Birnbaum's importance), to relative
// precision, as a table with a row for each input. Under a solver it has only absolute precision:
// `doubts`, unless it is null, gets a bound on each error that comes of that.
void differentiate(const Circuit& circuit, const Cases& cases, Path path, double* table,
                   double* doubts);

// The sum over the inputs of that derivative times `weights`, a table laid out like `cases.yes`.
void weighted_slope(const Circuit& circuit, const Cases& cases, const double* weights, Path path,
                    double* sums);

}  // namespace sysrel
