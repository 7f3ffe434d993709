// Logic as a sequence of two-operand ANDs, arranged to suit one order of its arguments.
#pragma once

#include "bdd/store.hpp"
#include "logic.hpp"

namespace sysrel::bdd {

// Every argument once, from the root of the BDD down.
using Order = std::vector<std::uint32_t>;

// Values are numbered: the constant, the arguments by their level, then the result of each step.
class Plan {
 public:
  Plan(const Logic& logic, Order arguments);

  struct Step {
    Literal first, second;
  };
  Order order;
  Buffer<Step> steps;
  Buffer<std::uint32_t> uses;
  Buffer<std::size_t> steps_through_gate;
  Literal root;

 private:
  Literal both(Literal first, Literal second);
  Literal either(Literal first, Literal second) { return both(first ^ 1, second ^ 1) ^ 1; }
  Literal plan_gate(const Gate& gate, std::vector<Literal> operands);
  Literal plan_table(const Bdd& table, std::span<const Literal> operands);

  Buffer<std::uint32_t> top_level_;
  PairTable distinct_;
};

}  // namespace sysrel::bdd
