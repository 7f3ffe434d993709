// Keeps the sets within a cost. A partial answer is remembered with the whole range of limits for
// which it holds (Minato's interval memo), so sets of equal cost are never told apart.
#include <map>

#include "bdd/store.hpp"
#include "zdd/family.hpp"

namespace sysrel::zdd {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// It holds for any limit from `dearest_kept` up to, but not at, `cheapest_dropped`.
struct Answer {
  Ref kept;
  double dropped, dearest_kept, cheapest_dropped;
};

class Truncation {
 public:
  Truncation(const Family& family, std::span<const double> costs, std::span<const double> weights)
      : family_(family) {
    facts_ = {{kInfinity, -kInfinity, 0}, {0, 0, 1}};
    for (std::size_t i = 0; i < costs.size(); ++i) {
      facts_.push_back({costs[i], costs[i], weights[i]});
    }
    catch_up();
  }

  Truncated run(double most) && {
    ask(family_.root, kUnit, most);
    while (!tasks_.empty()) {
      pacer_.step();
      advance();
    }
    family_.root = answers_.back().kept;
    return {std::move(family_), answers_.back().dropped};
  }

 private:
  struct Facts {
    double least, greatest, weight;
  };
  // The product of `first` and `rest`, within `most`.
  struct Task {
    Ref first, rest;
    double most;
    int stage;
  };
  using Key = std::pair<std::uint64_t, double>;

  static Key key_of(Ref first, Ref rest, double cost) {
    return {std::uint64_t{first} << 32 | rest, cost};
  }

  void catch_up() {
    while (facts_.size() < family_.terms.size()) {
      const Term& term = family_.terms[facts_.size()];
      const Facts factor = facts_[term.factor], high = facts_[term.high], low = facts_[term.low];
      facts_.push_back({std::min(factor.least + high.least, low.least),
                        std::max(factor.greatest + high.greatest, low.greatest),
                        factor.weight * high.weight + low.weight});
    }
  }

  Ref product(Ref first, Ref rest) {
    if (rest == kUnit) return first;
    pairs_.make_room(1);
    const std::uint32_t place = pairs_.find_or_add({first, rest});
    if (place == products_.size()) products_.push_back(family_.add(first, rest, kNone));
    catch_up();
    return products_[place];
  }

  // Pushes an answer, or a task that will compute it.
  void ask(Ref first, Ref rest, double most) {
    if (first == kUnit) std::swap(first, rest);
    const Facts one = facts_[first], other = facts_[rest];
    if (one.least + other.least > most) {
      return answers_.push_back(
          {kNone, one.weight * other.weight, -kInfinity, one.least + other.least});
    }
    if (one.greatest + other.greatest <= most) {
      return answers_.push_back(
          {product(first, rest), 0, one.greatest + other.greatest, kInfinity});
    }
    const Key key = key_of(first, rest, most);
    const auto found = known_.upper_bound(key);
    if (found != known_.end() && found->first.first == key.first &&
        found->second.dearest_kept <= most) {
      return answers_.push_back(found->second);
    }
    tasks_.push_back({first, rest, most, 0});
  }

  void advance() {
    const Task task = tasks_.back();
    ++tasks_.back().stage;
    if (task.first < family_.first_term()) {
      const Facts own = facts_[task.first];
      if (task.stage == 0) return ask(task.rest, kUnit, task.most - own.least);
      const Answer rest = take();
      return finish({family_.add(task.first, rest.kept, kNone), own.weight * rest.dropped,
                     own.least + rest.dearest_kept, own.least + rest.cheapest_dropped});
    }
    const Term term = family_.terms[task.first];
    if (task.stage == 0) return ask(term.factor, product(term.high, task.rest), task.most);
    if (task.stage == 1) return ask(term.low, task.rest, task.most);
    const Answer low = take(), high = take();
    finish({family_.add(high.kept, kUnit, low.kept), high.dropped + low.dropped,
            std::max(high.dearest_kept, low.dearest_kept),
            std::min(high.cheapest_dropped, low.cheapest_dropped)});
  }

  Answer take() {
    const Answer answer = answers_.back();
    answers_.pop_back();
    return answer;
  }

  void finish(const Answer& answer) {
    const Task& task = tasks_.back();
    known_.emplace(key_of(task.first, task.rest, answer.cheapest_dropped), answer);
    answers_.push_back(answer);
    tasks_.pop_back();
  }

  Family family_;
  Buffer<Facts> facts_;
  bdd::PairTable pairs_;
  Buffer<Ref> products_;
  std::map<Key, Answer, std::less<>, Metered<std::pair<const Key, Answer>>> known_;
  Buffer<Task> tasks_;
  Buffer<Answer> answers_;
  Pacer pacer_;
};

}  // namespace

Truncated truncate(const Family& family, std::span<const double> costs, double most,
                   std::span<const double> weights) {
  return Truncation(family, costs, weights).run(most);
}

}  // namespace sysrel::zdd
