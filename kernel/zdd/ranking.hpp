// Gives a family's sets one at a time, cheapest first, without visiting the others.
#pragma once

#include <memory>
#include <queue>

#include "zdd/family.hpp"

namespace sysrel::zdd {

// Each set is found by following the cheapest choices down. The choices passed over on the way
// wait in a heap under the exact cost of their own cheapest set.
class Ranking {
 public:
  Ranking(std::shared_ptr<const Family> family, std::span<const double> costs);

  bool is_done() const { return waiting_.empty(); }
  std::vector<std::uint32_t> next();

 private:
  // Linked lists that share their tails. Cell 0 is the empty list.
  struct Cell {
    Ref ref;
    std::uint32_t tail;
  };
  struct Choice {
    double cost;
    std::uint32_t chosen, pending;  // elements so far, and families still to choose from

    friend bool operator<(const Choice& left, const Choice& right) {
      return std::pair(left.cost, right.pending) > std::pair(right.cost, left.pending);
    }
  };

  std::uint32_t push(Ref ref, std::uint32_t tail);

  std::shared_ptr<const Family> family_;
  Buffer<double> least_;
  Buffer<Cell> cells_;
  std::priority_queue<Choice, Buffer<Choice>> waiting_;
  Pacer pacer_;
};

}  // namespace sysrel::zdd
