// Ways to order the arguments of some logic. No one of them wins on every model.
#pragma once

#include <string>

#include "bdd/plan.hpp"

namespace sysrel::bdd {

struct NamedOrder {
  std::string name;
  Order order;
};

// The distinct orders that are worth trying, the most promising first.
std::vector<NamedOrder> candidate_orders(const Logic& logic);

}  // namespace sysrel::bdd
