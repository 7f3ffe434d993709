// BDDs that bound a function which is too large to build exactly.
#pragma once

#include "bdd/plan.hpp"
#include "circuit.hpp"

namespace sysrel::bdd {

// Ever closer functions that the logic implies if `upwards`, and otherwise that imply the logic, so
// that their probability is a bound under any probabilities. Each AND is cut short, in the safe
// direction, wherever under `chances` that hardly moves the root.
//
// How far an AND moves the root is estimated as if its operands were independent. `trust` is the
// power to which that estimate is raised: near 1 suits gates that share little, and 0 ignores it.
class Ladder {
 public:
  Ladder(const Logic& logic, Order order, std::span<const Chance> chances, bool upwards,
         double trust);
  Ladder(const Ladder&) = delete;

  // Lowers the tolerance until a BDD takes about `work` steps, besides one for each AND.
  std::shared_ptr<Bdd> climb(std::uint64_t work);
  // Whether no lower tolerance could change the BDD's probability under the chances.
  bool is_at_top() const { return is_at_top_; }

 private:
  struct Rung {
    std::shared_ptr<Bdd> bdd;  // null if it took too many steps
    std::uint64_t work;
    bool has_lost;
  };
  Rung build(double tolerance, std::uint64_t most_work) const;

  Plan plan_;
  bool upwards_, is_at_top_ = false;
  std::vector<Chance> by_level_;
  Buffer<double> weights_;  // by value
  Rung last_{};
  double decades_ = 0, stride_ = 1;  // the last rung's tolerance was 10^-decades
};

}  // namespace sysrel::bdd
