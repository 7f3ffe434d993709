#include "difference.hpp"

#include <limits>

namespace sysrel {

double Differences::look_up(Literal first, Literal second) {
  if (first == second) return 0;
  const auto chance = [&](Literal literal) {
    return Chance{nodes_[literal * stride_], nodes_[(literal ^ 1) * stride_]};
  };
  const Subtraction plain = subtract(chance(first), chance(second));
  if (std::isnan(plain.value)) return 0;
  if (plain.terms <= kMostCancellation * std::abs(plain.value)) return plain.value;
  pairs_.make_room(1);
  const std::uint32_t place = pairs_.find_or_add({first, second});
  if (place == known_.size()) known_.push_back(std::numeric_limits<double>::quiet_NaN());
  if (std::isnan(known_[place])) queued_.push_back(place);
  return known_[place];
}

double Differences::between(Literal first, Literal second) {
  const double at_once = look_up(first, second);
  if (queued_.empty()) return at_once;
  const std::uint32_t wanted = queued_.back();
  while (!queued_.empty()) {
    pacer_.step();
    const std::size_t depth = queued_.size();
    const std::uint32_t place = queued_.back();
    const auto left = static_cast<Literal>(pairs_[place].high);
    const auto right = static_cast<Literal>(pairs_[place].low);
    const Level& level = diagram_.levels[diagram_.level_of(index_of(std::max(left, right)))];
    const auto branches = [&](Literal literal) -> Branch {
      if (index_of(literal) < level.begin) return {literal, literal};
      const Branch& node = diagram_.nodes[index_of(literal)];
      return {node.high ^ (literal & 1), node.low ^ (literal & 1)};
    };
    const double high = look_up(branches(left).high, branches(right).high);
    const double low = look_up(branches(left).low, branches(right).low);
    if (queued_.size() > depth) continue;
    known_[place] = arguments_[level.argument].yes * high + arguments_[level.argument].no * low;
    queued_.pop_back();
  }
  return known_[wanted];
}

}  // namespace sysrel
