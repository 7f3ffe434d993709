// Builds the BDD of some logic under one order of its arguments, a piece at a time.
#pragma once

#include "bdd/conjunction.hpp"
#include "bdd/plan.hpp"

namespace sysrel::bdd {

class Builder {
 public:
  Builder(const Logic& logic, Order order);

  // Runs until the BDD is complete, or the work so far has passed `limit`.
  bool advance(std::uint64_t limit);
  std::shared_ptr<Bdd> finish();

  std::uint64_t work() const { return work_; }
  // Progress: the number of gates built, with a fraction for the gate in hand.
  double progress() const;
  std::size_t steps_left_in_gate() const;

 private:
  Edge take(Literal literal);

  Plan plan_;
  Buffer<Edge> values_;
  Store store_;
  Conjunction conjunction_;
  bool in_step_ = false;
  std::size_t done_ = 0, next_collection_;
  std::uint64_t work_ = 0;
};

}  // namespace sysrel::bdd
