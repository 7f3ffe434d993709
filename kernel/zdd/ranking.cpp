#include "zdd/ranking.hpp"

namespace sysrel::zdd {

Ranking::Ranking(std::shared_ptr<const Family> family, std::span<const double> costs)
    : family_(std::move(family)), least_(family_->least_costs(costs)), cells_(1, {kUnit, 0}) {
  if (family_->root != kNone) waiting_.push({least_[family_->root], 0, push(family_->root, 0)});
}

std::uint32_t Ranking::push(Ref ref, std::uint32_t tail) {
  if (ref == kUnit) return tail;
  if (cells_.size() >= kMostNodes) throw std::bad_alloc();
  cells_.push_back({ref, tail});
  return static_cast<std::uint32_t>(cells_.size() - 1);
}

std::vector<std::uint32_t> Ranking::next() {
  auto [cost, chosen, pending] = waiting_.top();
  waiting_.pop();
  while (pending) {
    pacer_.step();
    const auto [ref, rest] = cells_[pending];
    if (ref < family_->first_term()) {
      chosen = push(ref, chosen);
      pending = rest;
      continue;
    }
    const Term& term = family_->terms[ref];
    std::uint32_t other = push(term.factor, push(term.high, rest));
    pending = other;
    if (term.low == kNone) continue;
    const double gap = least_[term.factor] + least_[term.high] - least_[term.low];
    (gap > 0 ? pending : other) = push(term.low, rest);
    waiting_.push({cost + (gap > 0 ? gap : -gap), chosen, other});
  }
  std::vector<std::uint32_t> set;
  for (; chosen; chosen = cells_[chosen].tail)
    set.push_back(Family::element_of(cells_[chosen].ref));
  return set;
}

}  // namespace sysrel::zdd
