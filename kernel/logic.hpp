// Gates over arguments, in an order in which each comes after its operands.
#pragma once

#include <memory>
#include <vector>

#include "bdd.hpp"

namespace sysrel {

struct Gate {
  enum class Kind { kAtLeast, kXor, kTable };
  Kind kind;
  std::uint32_t needed;  // for kAtLeast; all of the operands make it an AND
  std::vector<Literal> operands;
  std::shared_ptr<Bdd> table;  // for kTable: a monotone function of the operands

  bool is_and() const { return kind == Kind::kAtLeast && needed == operands.size(); }
};

// Index 0 is the constant, 1 to `arity` are the arguments, and the gates follow.
struct Logic {
  std::uint32_t arity = 0;
  std::vector<Gate> gates;
  Literal root = kTrue;

  std::size_t size() const { return 1 + arity + gates.size(); }
  bool is_gate(std::size_t index) const { return index > arity; }
  const Gate& gate(std::size_t index) const { return gates[index - arity - 1]; }
};

}  // namespace sysrel
