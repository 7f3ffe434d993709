// What is measured over many histories.
#pragma once

#include <algorithm>

#include "sampling/plant.hpp"
#include "sampling/random.hpp"

namespace sysrel::sampling {

// Sums are taken about the first value, so that a small spread about a large mean keeps its digits.
class Moments {
 public:
  void add(double value) {
    if (count_++ == 0) origin_ = value;
    sum_ += value - origin_;
    squares_ += (value - origin_) * (value - origin_);
    largest_ = std::max(largest_, value);
  }
  double total() const { return origin_ * count_ + sum_; }
  // The sum of squared distances from the mean.
  double spread() const { return count_ ? std::max(0.0, squares_ - sum_ * sum_ / count_) : 0; }
  double largest() const { return largest_; }

 private:
  double count_ = 0, origin_ = 0, sum_ = 0, squares_ = 0, largest_ = 0;
};

struct Effort {
  std::uint64_t runs;
  std::uint64_t most_steps;  // past this, the current run is dropped and no more are made
  Word seed;
};

struct Observed {
  std::uint64_t runs = 0, steps = 0;
  std::vector<Moments> columns;
};

// The columns at each time. The share of time down and the failures count from `start`.
// Outages are the failures and the planned stops together.
enum Column {
  kHasFailed,
  kIsDown,
  kIsShort,
  kShareDown,
  kFailures,
  kOutages,
  kShareAndOutages,
  kSharePlanned,
  kColumns
};

// With several phases, each of `times` is the end of one.
Observed observe_times(const Plant& plant, std::span<const double> times, double start,
                       Effort effort);

// Two columns: the time to the first failure, or `in_total` all the time spent working; and
// whether that has no end, in which case the time counts as 0.
Observed observe_lives(const Plant& plant, bool in_total, Effort effort);

}  // namespace sysrel::sampling
