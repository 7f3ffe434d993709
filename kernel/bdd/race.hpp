// Builds one BDD under several orders at once, and keeps the first that finishes.
//
// Effort is counted in nodes visited, not in seconds, so that the same order wins every time.
#pragma once

#include "bdd/builder.hpp"
#include "bdd/orders.hpp"

namespace sysrel::bdd {

class Race {
 public:
  Race(std::shared_ptr<const Logic> logic, std::vector<NamedOrder> orders);
  Race(const Race&) = delete;

  // Runs until there is a BDD, or the work of all orders together has passed `limit`.
  // It can be called again with a higher limit. Throws when every order has run out of memory.
  std::shared_ptr<Bdd> run(std::uint64_t limit);

  // The work of all orders together; once there is a BDD, the work of the winner alone.
  std::uint64_t work() const { return work_; }
  // The share of the gates that the leading order has built, or of a wide gate that it is in.
  double progress() const;
  const std::string& winner() const { return winner_; }

 private:
  struct Runner {
    NamedOrder entry;
    std::unique_ptr<Builder> builder;
    std::uint64_t allowance = 0;
    bool finished = false, starved = false;
  };

  void run_round();
  void advance(std::size_t index, std::atomic<std::size_t>& first_finished);

  std::shared_ptr<const Logic> logic_;
  std::vector<Runner> runners_;
  std::vector<NamedOrder> benched_;
  std::uint64_t allowance_, work_ = 0;
  std::string winner_;
};

}  // namespace sysrel::bdd
