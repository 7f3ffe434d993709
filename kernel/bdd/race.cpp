#include "bdd/race.hpp"

#include <algorithm>

namespace sysrel::bdd {
namespace {

constexpr std::uint64_t kFirstAllowance = 1 << 13;
// Below this, threads cost more than they save, and every order gets the same allowance.
constexpr std::uint64_t kEvenAllowance = 1 << 16;

}  // namespace

Race::Race(std::shared_ptr<const Logic> logic, std::vector<NamedOrder> orders)
    : logic_(std::move(logic)), allowance_(kFirstAllowance) {
  for (NamedOrder& entry : orders) runners_.push_back({std::move(entry), nullptr});
}

void Race::advance(Runner& runner) const {
  try {
    if (!runner.builder) runner.builder = std::make_unique<Builder>(*logic_, runner.entry.order);
    runner.finished = runner.builder->advance(runner.allowance);
  } catch (const std::bad_alloc&) {
    runner.builder.reset();
    runner.starved = true;
  }
}

void Race::run_round() {
  // Those that got furthest on their allowance get the most of the next.
  std::uint64_t share = allowance_;
  for (Runner& runner : runners_) {
    runner.allowance = std::max({runner.allowance, share, std::min(allowance_, kEvenAllowance)});
    share /= 2;
  }
  const auto work_so_far = [&] {
    std::uint64_t sum = 0;
    for (const Runner& runner : runners_) sum += runner.builder ? runner.builder->work() : 0;
    return sum;
  };
  const std::uint64_t before = work_so_far();
  if (allowance_ < kEvenAllowance) {
    for (Runner& runner : runners_) {
      advance(runner);
      if (runner.finished) break;
    }
  } else {
    parallel_for(runners_.size(), [&](std::size_t index) { advance(runners_[index]); });
  }
  work_ += std::max(before, work_so_far()) - before;
  allowance_ += allowance_ / 2;

  // An order that starved in company may still fit when it has the memory to itself.
  for (Runner& runner : runners_) {
    if (runner.starved && runners_.size() > 1) benched_.push_back(runner.entry);
  }
  std::erase_if(runners_, [](const Runner& runner) { return runner.starved; });
  std::ranges::stable_sort(runners_, std::greater{}, [](const Runner& runner) {
    return std::pair(runner.finished, runner.builder ? runner.builder->progress() : 0);
  });
}

std::shared_ptr<Diagram> Race::run(std::uint64_t limit) {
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
    return best.builder->finish();
  }
  return nullptr;
}

}  // namespace sysrel::bdd
