// What is measured over histories that branch.
#pragma once

#include "sampling/splitting.hpp"

namespace sysrel::sampling {

// After the columns of a plain history: whether it is down but not short; the mean of kHasFailed
// over time from 0; and the failures, and the first ones, in the last segment before the mark.
enum SplitColumn {
  kIsOpen = kColumns,
  kShareFailed,
  kLateFailures,
  kLateFirstFailures,
  kSplitColumns
};

// The columns at each observed mark, and then the steps spent on forced branches. `start` is 0 or
// the time of a mark.
Observed observe_split(const Steering& steering, double start, Effort effort);

// Each different set of watched literals that were false together, with its total weight.
struct Census {
  std::uint64_t runs = 0, steps = 0;
  std::vector<double> weights;
  std::vector<Index> sizes, down;  // each set's size, and then its places in `watched`
};

// Over the time from `start` to the last mark, or at that mark if there is no time between.
Census take_census(const Steering& steering, std::span<const Literal> watched, double start,
                   Effort effort);

}  // namespace sysrel::sampling
