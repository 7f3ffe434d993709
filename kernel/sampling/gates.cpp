#include "sampling/gates.hpp"

#include <numeric>

namespace sysrel::sampling {

Signals::Signals(const Gates& gates)
    : nodes_(gates.size(), Node{0, 0, true, false}),
      first_use_(gates.size() + 1, 0),
      uses_(gates.literals.size()) {
  for (const Literal operand : gates.literals) ++first_use_[index_of(operand)];
  std::partial_sum(first_use_.begin(), first_use_.end(), first_use_.begin());
  for (std::size_t index = gates.arity + 1; index < gates.size(); ++index) {
    Node& node = nodes_[index];
    node.needed = gates.needed(index);
    for (const Literal operand : gates.operands(index)) {
      node.count += (*this)[operand];
      uses_[--first_use_[index_of(operand)]] = literal_of(index) | (operand & 1);
    }
    node.value = decide(node);
  }
  all_true_ = nodes_;
}

inline void Signals::announce(Index node) {
  const bool value = nodes_[node].value = !nodes_[node].value;
  const Index begin = first_use_[node], end = first_use_[node + 1];
  visits_ += end - begin;
  if (nodes_[node].is_watched) changed.push_back(node);
  for (Index position = begin; position < end; ++position) {
    const Literal use = uses_[position];
    Node& user = nodes_[index_of(use)];
    user.count += value != (use & 1) ? 1 : -1;
    if (decide(user) != user.value) pending_.push_back(index_of(use));
  }
}

void Signals::flip(Index number) {
  if (journal) journal->push_back(number);
  announce(number + 1);
  // First in, first out: under NOT, any other order can flip a gate exponentially often.
  for (std::size_t next = 0; next < pending_.size(); ++next) {
    const Node& node = nodes_[pending_[next]];
    if (decide(node) != node.value) announce(pending_[next]);
  }
  pending_.clear();
}

}  // namespace sysrel::sampling
