#include "bdd/rounding.hpp"

#include <queue>

namespace sysrel::bdd {
namespace {

// Like Conjunction, but each request also carries the probability of reaching it.
class RoundedConjunction {
 public:
  RoundedConjunction(Store& store, std::vector<Chance> by_level, double tolerance)
      : store_(store),
        by_level_(std::move(by_level)),
        tolerance_(tolerance),
        chances_(store.height()),
        waiting_(store.height()) {
    chances_[0].push_back({1, 0});
  }

  Edge make(std::uint32_t level, Edge high, Edge low) {
    if (high == low) return high;
    const Node node{high & ~Edge{1}, low ^ (high & 1)};
    store_.level(level).make_room(1);
    const std::uint32_t place = store_.level(level).find_or_add(node);
    if (place == chances_[level].size()) {
      const Chance own = by_level_[level], above = chance_of(node.high),
                   below = chance_of(node.low);
      chances_[level].push_back(
          {own.yes * above.yes + own.no * below.yes, own.yes * above.no + own.no * below.no});
    }
    return edge_to(level, place) | (high & 1);
  }

  Edge run(Edge first, Edge second, bool upwards) {
    answers_.resize(1);
    levels_.clear();
    ask(first, second, 0, 1);
    while (!busy_levels_.empty()) {
      const std::uint32_t level = busy_levels_.top();
      busy_levels_.pop();
      expand(level, upwards);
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
    double mass;
  };

  Chance chance_of(Edge edge) const {
    const Chance& chance = chances_[level_of(edge)][place_of(edge)];
    return edge & 1 ? Chance{chance.no, chance.yes} : chance;
  }

  void ask(Edge first, Edge second, std::size_t answer, double mass) {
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
    masses_.assign(requests.size(), 0);
    for (const Request& request : requests) {
      masses_[answers_[request.answer] = distinct_.find_or_add(request.operands)] += request.mass;
    }
    outcomes_.resize(distinct_.size());
    for (std::size_t i = 0; i < distinct_.size(); ++i) {
      pacer_.step();
      Edge rarer = distinct_[i].high, likelier = distinct_[i].low;
      const Chance first = chance_of(rarer), second = chance_of(likelier);
      if (first.yes * second.no > second.yes * first.no) std::swap(rarer, likelier);
      const double at_stake = std::min(chance_of(rarer).yes, upwards ? chance_of(likelier).no : 1);
      if (masses_[i] * at_stake < tolerance_) {
        outcomes_[i] = upwards ? rarer : kFalse;
        continue;
      }
      const std::size_t at = answers_.size();
      outcomes_[i] = kReference | at;
      answers_.resize(at + 2);
      levels_.push_back(level);
      const Node one = store_.branches(rarer, level), other = store_.branches(likelier, level);
      ask(one.high, other.high, at, masses_[i] * by_level_[level].yes);
      ask(one.low, other.low, at + 1, masses_[i] * by_level_[level].no);
    }
    for (const Request& request : requests)
      answers_[request.answer] = outcomes_[answers_[request.answer]];
  }

  Store& store_;
  std::vector<Chance> by_level_;
  double tolerance_;
  Buffer<Buffer<Chance>> chances_;
  Buffer<Buffer<Request>> waiting_;
  std::priority_queue<std::uint32_t> busy_levels_;
  PairTable distinct_;
  Buffer<double> masses_;
  Buffer<Edge> outcomes_, answers_;
  Buffer<std::uint32_t> levels_;
  Pacer pacer_;
};

}  // namespace

std::shared_ptr<Bdd> rounded_bdd(const Logic& logic, Order order, std::span<const Chance> chances,
                                 double tolerance, bool upwards) {
  const Plan plan(logic, std::move(order));
  const std::size_t first_step = logic.arity + 1;
  // Indexed by twice a value's number, plus one for its upper bound. The upper bound of a
  // negation is the negation of the lower bound.
  Buffer<std::uint8_t> wanted(2 * plan.uses.size(), false);
  wanted[plan.root ^ upwards] = true;
  for (std::size_t side = wanted.size(); side-- > 2 * first_step;) {
    const Plan::Step& step = plan.steps[side / 2 - first_step];
    if (wanted[side]) wanted[step.first ^ (side & 1)] = wanted[step.second ^ (side & 1)] = true;
  }

  std::vector<Chance> by_level(first_step);
  for (std::uint32_t level = 1; level < first_step; ++level)
    by_level[level] = chances[plan.order[logic.arity - level]];
  Store store(logic.arity);
  RoundedConjunction conjunction(store, std::move(by_level), tolerance);
  Buffer<Edge> bounds(wanted.size(), kTrue);
  const auto bound = [&](Literal literal, bool upper) {
    return bounds[literal ^ upper] ^ (literal & 1);
  };
  for (std::size_t side = 2; side < wanted.size(); ++side) {
    if (!wanted[side]) continue;
    if (side < 2 * first_step) {
      bounds[side] = conjunction.make(static_cast<std::uint32_t>(side / 2), kTrue, kFalse);
    } else {
      const Plan::Step& step = plan.steps[side / 2 - first_step];
      bounds[side] =
          conjunction.run(bound(step.first, side & 1), bound(step.second, side & 1), side & 1);
    }
  }
  return store.extract(bound(plan.root, upwards), plan.order);
}

}  // namespace sysrel::bdd
