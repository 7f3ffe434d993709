#include "difference.hpp"

#include <limits>

namespace sysrel {

namespace {

// When rounding errors are known, the terms may be larger by this further factor.
constexpr double kGainFromResiduals = 1e14;
constexpr std::size_t kNodesWorthOnePair = 256;

// A number as two halves, whose products are exact (Dekker).
struct Halves {
  explicit Halves(double value) : whole(value) {
    const double shifted = value * 134217729.0;
    high = shifted - (shifted - value);
    low = value - high;
  }
  double whole, high, low;
};

double product_error(const Halves& left, const Halves& right) {
  const double rough = left.high * right.high - left.whole * right.whole;
  return rough + left.high * right.low + left.low * right.high + left.low * right.low;
}

double sum_error(double left, double right) {
  const double sum = left + right, part = sum - left;
  return (left - (sum - part)) + (right - part);
}

// The correction to the larger of two probabilities that makes their sum exactly 1.
double shortfall(double larger, double smaller) {
  return (1 - larger) - smaller + sum_error(1, -larger);
}

}  // namespace

void Differences::find_residuals() {
  residuals_.resize(2 * bdd_.nodes.size());
  residuals_[kTrue] = residuals_[kFalse] = 0;
  for (const Level& level : bdd_.levels) {
    const Chance chance = arguments_[level.argument];
    const Halves yes(chance.yes), no(chance.no);
    const double yes_residual = chance.yes >= chance.no ? shortfall(chance.yes, chance.no) : 0;
    const double no_residual = chance.yes >= chance.no ? 0 : shortfall(chance.no, chance.yes);
    for (std::uint32_t node = level.begin; node < level.end; ++node) {
      const Literal side = value(literal_of(node)) > value(literal_of(node) ^ 1);
      const Literal smaller = literal_of(node) ^ side;
      const Literal high = bdd_.nodes[node].high ^ side, low = bdd_.nodes[node].low ^ side;
      const double above = value(high), below = value(low);
      const double made = product_error(yes, Halves(above)) + product_error(no, Halves(below)) +
                          sum_error(chance.yes * above, chance.no * below);
      const double inherited = chance.yes * residuals_[high] + chance.no * residuals_[low] +
                               yes_residual * above + no_residual * below;
      residuals_[smaller] = made + inherited;
      residuals_[smaller ^ 1] = shortfall(value(smaller ^ 1), value(smaller)) - (made + inherited);
    }
    pacer_.step(level.end - level.begin);
  }
}

double Differences::look_up(Literal first, Literal second) {
  if (first == second) return 0;
  const Subtraction plain =
      subtract({value(first), value(first ^ 1)}, {value(second), value(second ^ 1)});
  if (std::isnan(plain.value)) return 0;
  if (plain.terms <= kMostCancellation * std::abs(plain.value)) return plain.value;
  if (residuals_.empty() && pairs_.size() * kNodesWorthOnePair > bdd_.nodes.size())
    find_residuals();
  if (!residuals_.empty()) {
    const bool by_yes = plain.terms == value(first) + value(second);
    const Literal plus = by_yes ? first : second ^ 1, minus = by_yes ? second : first ^ 1;
    const double refined = (value(plus) - value(minus)) + (residuals_[plus] - residuals_[minus]);
    if (plain.terms <= kGainFromResiduals * kMostCancellation * std::abs(refined)) return refined;
  }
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
    const Level& level = bdd_.levels[bdd_.level_of(index_of(std::max(left, right)))];
    const auto branches = [&](Literal literal) -> Branch {
      if (index_of(literal) < level.begin) return {literal, literal};
      const Branch& node = bdd_.nodes[index_of(literal)];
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
