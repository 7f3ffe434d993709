#include "bdd/rounding.hpp"

#include <cmath>

#include "bdd/pruning.hpp"

namespace sysrel::bdd {
namespace {

constexpr double kMostDecades = 300, kLeastStride = 1.0 / 16;
// No weight is quite 0, since two operands that each hide the other may both be rounded.
constexpr double kLeastFactor = 1e-30, kLeastWeight = 1e-250;
// What is certain is never rounded.
constexpr double kMostTolerance = 0.5;

// Gives up a request whose probability, times that of the answer then being wrong, is small.
struct ByProbability {
  using Mass = double;
  using Value = Chance;
  static constexpr Mass kCertain = 1, kImpossible = 0;
  static Mass either(Mass first, Mass second) { return first + second; }
  static Mass both(Mass first, Mass second) { return first * second; }

  Shortcut shortcut(Mass mass, const Chance& first, const Chance& second, bool upwards) {
    const bool is_second_rarer = first.yes * second.no > second.yes * first.no;
    const Chance &rarer = is_second_rarer ? second : first,
                 &likelier = is_second_rarer ? first : second;
    const double loss = mass * std::min(rarer.yes, upwards ? likelier.no : 1);
    if (loss >= tolerance) return Shortcut::kNone;
    has_lost |= loss > 0;
    return !upwards ? Shortcut::kNever : is_second_rarer ? Shortcut::kSecond : Shortcut::kFirst;
  }

  double tolerance = 0;
  bool has_lost = false;
};

// The derivative of the root's probability by each value's, if all operands were independent.
Buffer<double> sensitivities(const Plan& plan, std::span<const Chance> by_level) {
  Buffer<Chance> chances(by_level.begin(), by_level.end());
  const auto chance_of = [&](Literal literal) {
    const Chance& chance = chances[index_of(literal)];
    return literal & 1 ? Chance{chance.no, chance.yes} : chance;
  };
  for (const Plan::Step& step : plan.steps) {
    const Chance first = chance_of(step.first), second = chance_of(step.second);
    chances.push_back({first.yes * second.yes, first.no + first.yes * second.no});
  }
  Buffer<double> weights(chances.size(), kLeastWeight);
  weights[index_of(plan.root)] = 1;
  for (std::size_t value = weights.size(); value-- > by_level.size();) {
    const auto [first, second] = plan.steps[value - by_level.size()];
    const double own = weights[value] = std::min(weights[value], 1.0);
    weights[index_of(first)] += own * std::max(kLeastFactor, chance_of(second).yes);
    weights[index_of(second)] += own * std::max(kLeastFactor, chance_of(first).yes);
  }
  return weights;
}

}  // namespace

Ladder::Ladder(const Logic& logic, Order order, std::span<const Chance> chances, bool upwards,
               double trust)
    : plan_(logic, std::move(order)),
      upwards_(upwards),
      by_level_(by_level(plan_, chances, Chance{1, 0})),
      weights_(sensitivities(plan_, by_level_)) {
  for (double& weight : weights_) weight = std::pow(weight, trust);
}

Ladder::Rung Ladder::build(double tolerance, std::uint64_t most_work) const {
  ByProbability rule;
  const auto prepare = [&](std::size_t side) {
    rule.tolerance = std::min(kMostTolerance, tolerance / weights_[side / 2]);
  };
  const Pruned pruned =
      build_pruned(plan_, std::span(by_level_), upwards_, rule, prepare, most_work);
  return {pruned.bdd, pruned.work, rule.has_lost};
}

// The stride adapts so that each rung takes two or three times the work of the last.
std::shared_ptr<Bdd> Ladder::climb(std::uint64_t work) {
  // Even the roughest BDD may take more than was asked for.
  if (!last_.bdd) last_ = build(1, kMostNodes);
  bool has_overshot = false;
  while (!is_at_top_ && last_.work < work / 2) {
    const double decades = std::min(decades_ + stride_, kMostDecades);
    Rung next = build(std::pow(10.0, -decades), 2 * work);
    if (!next.bdd) {
      if (stride_ <= kLeastStride) break;
      stride_ /= 2;
      has_overshot = true;
      continue;
    }
    const double base = static_cast<double>(plan_.steps.size());
    const double growth =
        (base + static_cast<double>(next.work)) / (base + static_cast<double>(last_.work));
    if (growth < 1.6 && !has_overshot) stride_ *= 2;
    if (growth > 4) stride_ = std::max(kLeastStride, stride_ / 2);
    is_at_top_ = !next.has_lost || decades == kMostDecades;
    last_ = std::move(next);
    decades_ = decades;
  }
  return last_.bdd;
}

}  // namespace sysrel::bdd
