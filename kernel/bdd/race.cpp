#include "bdd/race.hpp"

#include <algorithm>
#include <cmath>

namespace sysrel::bdd {
namespace {

constexpr std::uint64_t kFirstAllowance = 1 << 13;
// Below this much work, threads cost more than they save.
constexpr std::uint64_t kThreadedAllowance = 1 << 14;
// Up to this much work, every order gets the same number of steps.
constexpr std::uint64_t kEvenAllowance = 1 << 16;
constexpr std::uint64_t kStepsBetweenGlances = 1 << 13;
// A list of cuts is one such gate over many small ones, and nearly all of the work is in it.
constexpr std::size_t kStepsOfAWideGate = 100;

}  // namespace

Race::Race(std::shared_ptr<const Logic> logic, std::vector<NamedOrder> orders)
    : logic_(std::move(logic)), allowance_(kFirstAllowance) {
  for (NamedOrder& entry : orders) runners_.push_back({std::move(entry), nullptr});
}

void Race::advance(std::size_t index, std::atomic<std::size_t>& first_finished) {
  if (first_finished < index) return;
  Runner& runner = runners_[index];
  try {
    if (!runner.builder) runner.builder = std::make_unique<Builder>(*logic_, runner.entry.order);
    // If several orders finish in one round, the first in the list wins, so later ones may stop.
    Builder& builder = *runner.builder;
    while (!runner.finished && builder.work() <= runner.allowance && index < first_finished) {
      runner.finished =
          builder.advance(std::min(runner.allowance, builder.work() + kStepsBetweenGlances));
    }
    if (runner.finished && index < first_finished) first_finished = index;
  } catch (const std::bad_alloc&) {
    runner.builder.reset();
    runner.starved = true;
  }
}

void Race::run_round() {
  // The orders that made most progress get the most steps in the next round.
  std::uint64_t share = allowance_;
  for (Runner& runner : runners_) {
    runner.allowance = std::max({runner.allowance, share, std::min(allowance_, kEvenAllowance)});
    share = share * 2 / 5;
  }
  const auto work_so_far = [&] {
    std::uint64_t sum = 0;
    for (const Runner& runner : runners_) sum += runner.builder ? runner.builder->work() : 0;
    return sum;
  };
  const std::uint64_t before = work_so_far();
  std::atomic<std::size_t> first_finished = runners_.size();
  const auto task = [&](std::size_t index) { advance(index, first_finished); };
  if (allowance_ < kThreadedAllowance) {
    for (std::size_t index = 0; index < runners_.size(); ++index) task(index);
  } else {
    parallel_for(runners_.size(), task);
  }
  work_ += std::max(before, work_so_far()) - before;
  allowance_ += allowance_ / 2;

  // An order that ran out of memory beside the others may still fit when it runs alone.
  for (Runner& runner : runners_) {
    if (runner.starved && runners_.size() > 1) benched_.push_back(runner.entry);
  }
  std::erase_if(runners_, [](const Runner& runner) { return runner.starved; });
  std::ranges::stable_sort(runners_, std::greater{}, [](const Runner& runner) {
    return std::pair(runner.finished, runner.builder ? runner.builder->progress() : 0);
  });
}

double Race::progress() const {
  if (runners_.empty() || !runners_.front().builder) return 0;
  const Builder& leader = *runners_.front().builder;
  const double gates = leader.progress(), share = gates / static_cast<double>(logic_->gates.size());
  if (leader.steps_left_in_gate() < kStepsOfAWideGate) return share;
  return std::min(share, gates - std::floor(gates));
}

std::shared_ptr<Bdd> Race::run(std::uint64_t limit) {
  while (work_ <= limit) {
    if (runners_.empty()) {
      if (benched_.empty()) throw std::bad_alloc();
      runners_.push_back({std::move(benched_.front()), nullptr});
      benched_.erase(benched_.begin());
    }
    run_round();
    if (runners_.empty() || !runners_.front().finished) continue;
    const Runner best = std::move(runners_.front());
    runners_.clear();
    winner_ = best.entry.name;
    work_ = best.builder->work();
    return best.builder->finish();
  }
  return nullptr;
}

}  // namespace sysrel::bdd
