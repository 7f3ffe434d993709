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
    times_[leaves_ + part] = time;
    if (is_open_) return;
    for (std::size_t match = (leaves_ + part) / 2; match > 0; match /= 2) play(match);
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
