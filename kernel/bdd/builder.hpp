// Builds the BDD of some logic under one order of its arguments, a piece at a time.
#pragma once

#include "bdd/conjunction.hpp"
#include "logic.hpp"

namespace sysrel::bdd {

// Every argument once, from the root of the diagram down.
using Order = std::vector<std::uint32_t>;

class Builder {
 public:
  Builder(const Logic& logic, Order order);

  // Goes on until the diagram is whole, or the work so far has passed `limit`.
  bool advance(std::uint64_t limit);
  std::shared_ptr<Diagram> finish();

  std::uint64_t work() const { return work_; }
  // How many of the gates are built; a part of the next counts as a fraction.
  double progress() const;

 private:
  struct Step {
    Literal first, second;
  };

  Literal both(Literal first, Literal second);
  Literal either(Literal first, Literal second) { return both(first ^ 1, second ^ 1) ^ 1; }
  Literal plan_gate(const Gate& gate, std::vector<Literal> operands);
  Literal plan_table(const Diagram& table, std::span<const Literal> operands);
  Edge take(Literal literal);

  Order order_;
  // Values are numbered: the constant, the arguments, then the result of each step.
  Buffer<Step> steps_;
  Buffer<std::uint32_t> uses_, top_level_;
  Buffer<Edge> values_;
  Buffer<std::size_t> steps_through_gate_;
  Literal root_;

  Store store_;
  Conjunction conjunction_;
  bool in_step_ = false;
  std::size_t done_ = 0, next_collection_;
  std::uint64_t work_ = 0;
};

}  // namespace sysrel::bdd
