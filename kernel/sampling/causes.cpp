#include <algorithm>
#include <limits>
#include <set>

#include "sampling/rare.hpp"

namespace sysrel::sampling {
namespace {

constexpr double kImpossible = std::numeric_limits<double>::infinity();

// Finds a cheap way to make a literal true, costing each gate as if its operands shared nothing.
// Trials differ in their costs, so that some of them find what shared operands save.
class Search {
 public:
  explicit Search(const RareEvent& event)
      : gates_(event.gates), root_(event.root), cost_(2 * gates_.size()), uses_(gates_.size()) {
    for (const Literal operand : gates_.literals) ++uses_[index_of(operand)];
    for (Literal each = 2; each < literal_of(gates_.arity + 1); ++each) {
      true_cost_.push_back(-event.log_probability(each));
    }
    cost_[kFalse] = kImpossible;
  }

  // False if the way that was found needs an argument to be both true and false.
  bool attempt(const Cause& free, bool shares, double noise, Random& random, Cause& cause) {
    for (std::size_t each = 0; each < true_cost_.size(); ++each) {
      cost_[each + 2] = true_cost_[each] * (1 + noise * (random.uniform() - 0.5));
    }
    for (const Literal literal : free) cost_[literal] = 0;
    for (std::size_t node = 1; node < gates_.size(); ++node) {
      for (const Literal literal : {literal_of(node), literal_of(node) | 1}) {
        if (node > gates_.arity) cost_[literal] = choose(literal);
        if (shares && uses_[node] > 1) cost_[literal] /= uses_[node];
      }
    }
    return trace(cause);
  }

 private:
  // Leaves in `chosen_` the cheapest operands that make a gate's literal true.
  double choose(Literal literal) {
    const auto operands = gates_.operands(index_of(literal));
    const Index needed = gates_.needed(index_of(literal)), negated = literal & 1;
    const auto cheaper = [&](Literal a, Literal b) {
      return cost_[a] < cost_[b] || (cost_[a] == cost_[b] && a < b);
    };
    chosen_.clear();
    if (needed == Gates::kOdd) {
      bool is_odd = false;
      for (const Literal operand : operands) {
        chosen_.push_back(std::min(operand, operand ^ 1, cheaper));
        is_odd ^= chosen_.back() == operand;
      }
      const auto regret = [&](Literal each) { return cost_[each ^ 1] - cost_[each]; };
      if (is_odd == static_cast<bool>(negated)) *std::ranges::min_element(chosen_, {}, regret) ^= 1;
    } else {
      for (const Literal operand : operands) chosen_.push_back(operand ^ negated);
      const std::size_t count = negated ? operands.size() - needed + 1 : needed;
      if (count == 1) {
        chosen_[0] = *std::ranges::min_element(chosen_, cheaper);
      } else if (count < chosen_.size()) {
        std::ranges::nth_element(chosen_, chosen_.begin() + count, cheaper);
      }
      chosen_.resize(count);
    }
    double total = 0;
    for (const Literal each : chosen_) total += cost_[each];
    return total;
  }

  bool trace(Cause& cause) {
    std::vector<bool> seen(cost_.size());
    std::vector<Literal> pending{root_ ^ 1};
    seen[kTrue] = true;
    cause.clear();
    while (!pending.empty()) {
      const Literal literal = pending.back();
      pending.pop_back();
      if (seen[literal ^ 1]) return false;
      if (seen[literal]) continue;
      seen[literal] = true;
      if (index_of(literal) <= gates_.arity) {
        cause.push_back(literal);
      } else {
        choose(literal);
        pending.insert(pending.end(), chosen_.begin(), chosen_.end());
      }
    }
    std::ranges::sort(cause);
    return true;
  }

  const Gates& gates_;
  Literal root_;
  std::vector<double> cost_, true_cost_;
  std::vector<Index> uses_;
  std::vector<Literal> chosen_;
};

}  // namespace

std::vector<Cause> find_causes(const RareEvent& event, std::size_t trials, std::size_t most,
                               Word seed) {
  Random random(seed);
  Search search(event);
  std::set<std::pair<double, Cause>> found;
  const Index arity = event.gates.arity;
  Cause cause, free;
  for (std::size_t trial = 0; trial < trials; ++trial) {
    checkpoint(static_cast<double>(trial) / static_cast<double>(trials));
    free.clear();
    // A likely cause often differs from another in only a few of its literals.
    if (!found.empty() && trial % 4 >= 2) {
      const std::size_t rank = random.below(1 + random.below(found.size()));
      for (const Literal literal : std::next(found.begin(), rank)->second) {
        if (random.chance(0.7)) free.push_back(literal);
      }
    }
    if (trial >= 2 && arity > 0) {
      const std::size_t argument = trial % 4 < 2 ? trial / 4 % arity : random.below(arity);
      free.push_back(literal_of(argument + 1) | (event.log_odds[argument] < 0));
    }
    if (!search.attempt(free, trial % 2, trial < 2 ? 0 : random.uniform(), random, cause)) continue;
    found.emplace(-event.log_probability(cause), cause);
    if (found.size() > most) found.erase(std::prev(found.end()));
  }
  std::vector<Cause> causes;
  for (const auto& [cost, each] : found) {
    const auto absorbs = [&](const Cause& other) { return std::ranges::includes(each, other); };
    if (std::ranges::none_of(causes, absorbs)) causes.push_back(each);
  }
  return causes;
}

}  // namespace sysrel::sampling
