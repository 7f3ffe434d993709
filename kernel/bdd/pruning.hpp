// Builds a BDD below or above some logic, by cutting each AND short wherever a rule allows it.
//
// A Rule has a Mass, which measures a set of states, with kCertain, kImpossible, either() for a
// union and both() for states of different variables; a Value, which has the masses `yes` and `no`
// of a function's being true and false; and shortcut(mass, first, second, upwards).
#pragma once

#include <queue>

#include "bdd/plan.hpp"

namespace sysrel::bdd {

// What stands in for an AND. Upwards it may be an operand, and downwards it may be false.
enum class Shortcut { kNone, kFirst, kSecond, kNever };

template <class Value>
Value negated_if(bool is_negated, const Value& value) {
  return is_negated ? Value{value.no, value.yes} : value;
}

// Like Conjunction, but each request also carries the mass of the states that reach it.
template <class Rule>
class PrunedConjunction {
 public:
  using Mass = typename Rule::Mass;
  using Value = typename Rule::Value;

  PrunedConjunction(Store& store, std::span<const Value> by_level, Rule& rule)
      : store_(store),
        by_level_(by_level),
        rule_(rule),
        values_(store.height()),
        waiting_(store.height()) {
    values_[0].push_back({Rule::kCertain, Rule::kImpossible});
  }

  Edge make(std::uint32_t level, Edge high, Edge low) {
    if (high == low) return high;
    const Node node{high & ~Edge{1}, low ^ (high & 1)};
    store_.level(level).make_room(1);
    const std::uint32_t place = store_.level(level).find_or_add(node);
    if (place == values_[level].size()) {
      const Value own = by_level_[level], above = value_of(node.high), below = value_of(node.low);
      values_[level].push_back(
          {Rule::either(Rule::both(own.yes, above.yes), Rule::both(own.no, below.yes)),
           Rule::either(Rule::both(own.yes, above.no), Rule::both(own.no, below.no))});
    }
    return edge_to(level, place) | (high & 1);
  }

  // Nothing, if `work` passes `most_work`. The first request of each run is not counted.
  std::optional<Edge> run(Edge first, Edge second, bool upwards, std::uint64_t& work,
                          std::uint64_t most_work) {
    answers_.resize(1);
    levels_.clear();
    ask(first, second, 0, Rule::kCertain);
    for (bool is_first = true; !busy_levels_.empty(); is_first = false) {
      const std::uint32_t level = busy_levels_.top();
      busy_levels_.pop();
      expand(level, upwards);
      if (!is_first && (work += distinct_.size()) > most_work) return std::nullopt;
    }
    const auto resolved = [&](Edge answer) {
      return answer & kReference ? answers_[answer ^ kReference] : answer;
    };
    for (std::size_t i = levels_.size(); i-- > 0;) {
      answers_[2 * i + 1] =
          make(levels_[i], resolved(answers_[2 * i + 1]), resolved(answers_[2 * i + 2]));
      pacer_.step();
    }
    return resolved(answers_[0]);
  }

 private:
  static constexpr Edge kReference = Edge{1} << 63;

  struct Request {
    Node operands;
    std::size_t answer;
    Mass mass;
  };

  Value value_of(Edge edge) const {
    return negated_if(edge & 1, values_[level_of(edge)][place_of(edge)]);
  }

  void ask(Edge first, Edge second, std::size_t answer, Mass mass) {
    if (const std::optional<Edge> result = evident_conjunction(first, second)) {
      answers_[answer] = *result;
      return;
    }
    const Node operands{std::max(first, second), std::min(first, second)};
    Buffer<Request>& list = waiting_[level_of(operands.high)];
    if (list.empty()) busy_levels_.push(level_of(operands.high));
    list.push_back({operands, answer, mass});
  }

  void expand(std::uint32_t level, bool upwards) {
    const Buffer<Request> requests = std::move(waiting_[level]);
    distinct_.clear();
    distinct_.make_room(requests.size());
    masses_.assign(requests.size(), Rule::kImpossible);
    for (const Request& request : requests) {
      Mass& mass = masses_[answers_[request.answer] = distinct_.find_or_add(request.operands)];
      mass = Rule::either(mass, request.mass);
    }
    outcomes_.resize(distinct_.size());
    for (std::size_t i = 0; i < distinct_.size(); ++i) {
      pacer_.step();
      const auto [first, second] = distinct_[i];
      const Shortcut shortcut =
          rule_.shortcut(masses_[i], value_of(first), value_of(second), upwards);
      if (shortcut != Shortcut::kNone) {
        outcomes_[i] = shortcut == Shortcut::kNever   ? kFalse
                       : shortcut == Shortcut::kFirst ? first
                                                      : second;
        continue;
      }
      const std::size_t at = answers_.size();
      outcomes_[i] = kReference | at;
      answers_.resize(at + 2);
      levels_.push_back(level);
      const Node one = store_.branches(first, level), other = store_.branches(second, level);
      ask(one.high, other.high, at, Rule::both(masses_[i], by_level_[level].yes));
      ask(one.low, other.low, at + 1, Rule::both(masses_[i], by_level_[level].no));
    }
    for (const Request& request : requests)
      answers_[request.answer] = outcomes_[answers_[request.answer]];
  }

  Store& store_;
  std::span<const Value> by_level_;
  Rule& rule_;
  Buffer<Buffer<Value>> values_;
  Buffer<Buffer<Request>> waiting_;
  std::priority_queue<std::uint32_t> busy_levels_;
  PairTable distinct_;
  Buffer<Mass> masses_;
  Buffer<Edge> outcomes_, answers_;
  Buffer<std::uint32_t> levels_;
  Pacer pacer_;
};

// The arguments' values as a plan numbers them, after that of the constant.
template <class Value>
std::vector<Value> by_level(const Plan& plan, std::span<const Value> arguments, Value constant) {
  std::vector<Value> values{constant};
  for (auto argument = plan.order.rbegin(); argument != plan.order.rend(); ++argument)
    values.push_back(arguments[*argument]);
  return values;
}

struct Pruned {
  std::shared_ptr<Bdd> bdd;  // null if the work passed its limit
  std::uint64_t work;
  double progress;  // the share of the ANDs that were built
};

// A side is twice a value's number, plus one for its upper bound. The upper bound of a negation is
// the negation of the lower bound. prepare(side) is called before each side is built.
template <class Rule, class Prepare>
Pruned build_pruned(const Plan& plan, std::span<const typename Rule::Value> by_level, bool upwards,
                    Rule& rule, Prepare prepare, std::uint64_t most_work) {
  const std::size_t first_step = by_level.size();
  Buffer<std::uint8_t> wanted(2 * plan.uses.size(), false);
  wanted[plan.root ^ upwards] = true;
  for (std::size_t side = wanted.size(); side-- > 2 * first_step;) {
    const Plan::Step& step = plan.steps[side / 2 - first_step];
    if (wanted[side]) wanted[step.first ^ (side & 1)] = wanted[step.second ^ (side & 1)] = true;
  }

  Store store(first_step - 1);
  PrunedConjunction<Rule> conjunction(store, by_level, rule);
  Buffer<Edge> bounds(wanted.size(), kTrue);
  const auto bound = [&](Literal literal, bool upper) {
    return bounds[literal ^ upper] ^ (literal & 1);
  };
  std::uint64_t work = 0;
  for (std::size_t side = 2; side < wanted.size(); ++side) {
    if (!wanted[side]) continue;
    if (side < 2 * first_step) {
      bounds[side] = conjunction.make(static_cast<std::uint32_t>(side / 2), kTrue, kFalse);
      continue;
    }
    prepare(side);
    const std::size_t done = side / 2 - first_step;
    const std::optional<Edge> result =
        conjunction.run(bound(plan.steps[done].first, side & 1),
                        bound(plan.steps[done].second, side & 1), side & 1, work, most_work);
    if (!result)
      return {nullptr, work, static_cast<double>(done) / static_cast<double>(plan.steps.size())};
    bounds[side] = *result;
  }
  return {store.extract(bound(plan.root, upwards), plan.order), work, 1};
}

}  // namespace sysrel::bdd
