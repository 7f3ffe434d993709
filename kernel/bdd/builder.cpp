#include "bdd/builder.hpp"

#include <algorithm>

namespace sysrel::bdd {
namespace {

constexpr std::size_t kNodesBetweenCollections = 1 << 21;

}  // namespace

Builder::Builder(const Logic& logic, Order order)
    : plan_(logic, std::move(order)),
      values_(1, kTrue),
      store_(logic.arity),
      conjunction_(store_),
      next_collection_(kNodesBetweenCollections) {
  for (std::uint32_t level = 1; level <= logic.arity; ++level)
    values_.push_back(store_.variable(level));
}

Edge Builder::take(Literal literal) {
  Edge& value = values_[index_of(literal)];
  const Edge edge = value ^ (literal & 1);
  if (--plan_.uses[index_of(literal)] == 0) value = kTrue;
  return edge;
}

bool Builder::advance(std::uint64_t limit) {
  for (; done_ < plan_.steps.size(); ++done_) {
    if (!in_step_) {
      if (conjunction_.added() >= next_collection_) {
        const std::size_t live = store_.collect(values_);
        next_collection_ = conjunction_.added() + std::max(kNodesBetweenCollections, 2 * live);
      }
      const Edge first = take(plan_.steps[done_].first);
      conjunction_.start(first, take(plan_.steps[done_].second));
    }
    const std::optional<Edge> result = conjunction_.resume(work_, limit);
    in_step_ = !result;
    if (in_step_) return false;
    values_.push_back(*result);
  }
  return true;
}

std::shared_ptr<Bdd> Builder::finish() { return store_.extract(take(plan_.root), plan_.order); }

double Builder::progress() const {
  const auto next = std::ranges::upper_bound(plan_.steps_through_gate, done_);
  const auto whole = static_cast<double>(next - plan_.steps_through_gate.begin());
  if (next == plan_.steps_through_gate.end()) return whole;
  const std::size_t begin = next == plan_.steps_through_gate.begin() ? 0 : next[-1];
  return whole + static_cast<double>(done_ - begin) / static_cast<double>(*next - begin);
}

std::size_t Builder::steps_left_in_gate() const {
  const auto next = std::ranges::upper_bound(plan_.steps_through_gate, done_);
  return next == plan_.steps_through_gate.end() ? 0 : *next - done_;
}

}  // namespace sysrel::bdd
