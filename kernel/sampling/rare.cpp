#include "sampling/rare.hpp"

#include <algorithm>
#include <numeric>

namespace sysrel::sampling {
namespace {

constexpr std::size_t kFirstDrawsPerParticle = 4;

// A byte for each argument: 1 where it is false.
using State = std::uint8_t;

double softplus(double x) { return std::max(x, 0.0) + std::log1p(std::exp(-std::abs(x))); }

bool holds(const Cause& cause, const State* state) {
  return std::ranges::all_of(
      cause, [&](Literal literal) { return state[index_of(literal) - 1] == (literal & 1); });
}

// The arguments' distributions at one stage.
struct Distribution {
  std::vector<double> log_odds, chances;
  double log_all_true = 0;

  Distribution(const RareEvent& event, Stage stage) {
    for (const double own : event.log_odds) {
      log_odds.push_back(own * stage.scale + stage.shift);
      chances.push_back(std::exp(-softplus(-log_odds.back())));
      log_all_true -= softplus(log_odds.back());
    }
  }
};

// States in which the root is false, and the probability of that at the present stage.
class Population {
 public:
  Population(const RareEvent& event, std::size_t size, Random& random)
      : event_(event),
        arity_(event.gates.arity),
        size_(size),
        random_(random),
        signals_(event.gates) {}

  // False if no draw made the root false.
  bool start(const Distribution& distribution) {
    const std::size_t draws = kFirstDrawsPerParticle * size_;
    for (std::size_t draw = 0; draw < draws; ++draw) {
      for (Index each = 0; each < arity_; ++each) {
        signals_.set(each, !random_.chance(distribution.chances[each]));
      }
      pacer_.step(arity_);
      if (signals_[event_.root]) continue;
      for (Index each = 0; each < arity_; ++each) states_.push_back(!signals_.argument(each));
      ++count_;
    }
    log_probability_ = std::log(static_cast<double>(count_) / static_cast<double>(draws));
    return count_ > 0;
  }

  // Weighs each state by how much likelier it is under the next distribution, resamples, and moves.
  void advance(const Distribution& from, const Distribution& to) {
    std::vector<double> change(arity_), weights(count_);
    for (Index each = 0; each < arity_; ++each) {
      change[each] = to.log_odds[each] - from.log_odds[each];
    }
    for (std::size_t particle = 0; particle < count_; ++particle) {
      weights[particle] = std::inner_product(change.begin(), change.end(), state(particle), 0.0);
    }
    const double largest = std::ranges::max(weights);
    double total = 0;
    for (double& weight : weights) weight = total += std::exp(weight - largest);
    log_probability_ += largest + std::log(total / static_cast<double>(count_)) +
                        (to.log_all_true - from.log_all_true);

    next_.resize(size_ * arity_);
    const double offset = random_.uniform(), spacing = total / static_cast<double>(size_);
    for (std::size_t child = 0, parent = 0; child < size_; ++child) {
      const double mark = (static_cast<double>(child) + offset) * spacing;
      while (parent + 1 < count_ && weights[parent] < mark) ++parent;
      move(state(parent), to, next_.data() + child * arity_);
    }
    states_.swap(next_);
    count_ = size_;
  }

  double probability_without(const std::vector<Cause>& causes) const {
    double others = 0;
    for (std::size_t particle = 0; particle < count_; ++particle) {
      others += std::ranges::none_of(
          causes, [&](const Cause& cause) { return holds(cause, state(particle)); });
    }
    return std::exp(log_probability_) * others / static_cast<double>(count_);
  }

 private:
  const State* state(std::size_t particle) const { return states_.data() + particle * arity_; }

  // Draws each argument anew, unless that would make the root true.
  void move(const State* from, const Distribution& distribution, State* to) {
    for (Index each = 0; each < arity_; ++each) signals_.set(each, !from[each]);
    const auto first = static_cast<Index>(random_.below(arity_));
    for (Index step = 0; step < arity_; ++step) {
      const Index each = step < first ? step + (arity_ - first) : step - first;
      if (random_.chance(distribution.chances[each]) == signals_.argument(each)) {
        signals_.flip(each);
        if (signals_[event_.root]) signals_.flip(each);
      }
      to[each] = !signals_.argument(each);
    }
    pacer_.step(arity_);
  }

  const RareEvent& event_;
  Index arity_;
  std::size_t size_, count_ = 0;
  Random& random_;
  Signals signals_;
  Buffer<State> states_, next_;
  double log_probability_ = 0;
  Pacer pacer_;
};

}  // namespace

double RareEvent::log_probability(Literal literal) const {
  const double odds = log_odds[index_of(literal) - 1];
  return -softplus(literal & 1 ? -odds : odds);
}

double RareEvent::log_probability(const Cause& cause) const {
  double total = 0;
  for (const Literal literal : cause) total += log_probability(literal);
  return total;
}

double estimate_causes(const RareEvent& event, const std::vector<Cause>& causes, std::size_t draws,
                       Random& random) {
  std::vector<double> running;
  double total = 0;
  for (const Cause& cause : causes) {
    running.push_back(total += std::exp(event.log_probability(cause)));
  }
  if (total == 0) return 0;
  const Distribution distribution(event, {1, 0});
  std::vector<State> state(event.gates.arity);
  double sum = 0;
  Pacer pacer;
  for (std::size_t draw = 0; draw < draws; ++draw) {
    for (std::size_t each = 0; each < state.size(); ++each) {
      state[each] = random.chance(distribution.chances[each]);
    }
    const auto drawn = std::ranges::lower_bound(running, random.uniform() * total);
    for (const Literal literal : causes[drawn - running.begin()]) {
      state[index_of(literal) - 1] = literal & 1;
    }
    const auto is_met = [&](const Cause& cause) { return holds(cause, state.data()); };
    sum += 1 / static_cast<double>(std::ranges::count_if(causes, is_met));
    pacer.step(state.size() + causes.size());
  }
  return total * sum / static_cast<double>(draws);
}

double estimate_rest(const RareEvent& event, const std::vector<Cause>& causes,
                     std::span<const Stage> stages, std::size_t particles, Random& random) {
  Population population(event, particles, random);
  Distribution distribution(event, stages.front());
  if (!population.start(distribution)) return 0;
  for (const Stage stage : stages.subspan(1)) {
    Distribution next(event, stage);
    population.advance(distribution, next);
    distribution = std::move(next);
  }
  return population.probability_without(causes);
}

}  // namespace sysrel::sampling
