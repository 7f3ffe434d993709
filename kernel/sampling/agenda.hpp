// When each part's next event is due, in a tournament tree whose root is the earliest.
#pragma once

#include <bit>

#include "sampling/clock.hpp"
#include "sampling/gates.hpp"

namespace sysrel::sampling {

class Agenda {
 public:
  explicit Agenda(std::size_t parts = 0)
      : leaves_(std::bit_ceil(parts)), times_(2 * leaves_, kNever), winners_(2 * leaves_, 0) {
    for (Index part = 0; part < leaves_; ++part) winners_[leaves_ + part] = part;
  }

  double next_time() const { return times_[1]; }
  Index next_part() const { return winners_[1]; }
  double due(Index part) const { return times_[leaves_ + part]; }

  void set(Index part, double time) {
    std::size_t place = leaves_ + part;
    times_[place] = time;
    if (is_open_) return;
    // Times are never negative, so they sort like their bits, and no match needs a branch. The
    // left one wins a tie.
    auto best = std::bit_cast<std::uint64_t>(time);
    for (; place > 1; place /= 2) {
      const auto rival = std::bit_cast<std::uint64_t>(times_[place ^ 1]);
      const std::uint64_t loses = -static_cast<std::uint64_t>(rival < best + (place & 1));
      best ^= (best ^ rival) & loses;
      part ^= (part ^ winners_[place ^ 1]) & static_cast<Index>(loses);
      times_[place / 2] = std::bit_cast<double>(best);
      winners_[place / 2] = part;
    }
  }

  // Between open() and close(), setting a time does not update the tree.
  void open() { is_open_ = true; }
  void close() {
    is_open_ = false;
    for (std::size_t match = leaves_ - 1; match > 0; --match) play(match);
  }

 private:
  void play(std::size_t match) {
    const std::size_t winner = 2 * match + (times_[2 * match + 1] < times_[2 * match]);
    times_[match] = times_[winner];
    winners_[match] = winners_[winner];
  }

  std::size_t leaves_;
  Buffer<double> times_;
  Buffer<Index> winners_;
  bool is_open_ = false;
};

}  // namespace sysrel::sampling
