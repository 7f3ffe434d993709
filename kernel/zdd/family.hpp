// A family of sets as sums and products of smaller ones, which keeps modules apart.
#pragma once

#include <span>

#include "zdd/forest.hpp"

namespace sysrel::zdd {

// Every union of a set of `factor` with one of `high`, and besides those the sets of `low`.
// The two multiplied share no element, and no set arises twice.
struct Term {
  Ref factor, high, low;
};

// After the two constants comes a family {{e}} for each element e, and then the terms.
class Family {
 public:
  explicit Family(std::uint32_t elements)
      : elements(elements), terms(std::size_t{elements} + 2, {kNone, kNone, kNone}) {}

  static Ref single(std::uint32_t element) { return element + 2; }
  static std::uint32_t element_of(Ref ref) { return ref - 2; }
  Ref first_term() const { return elements + 2; }

  Ref add(Ref factor, Ref high, Ref low) {
    if (factor == kNone || high == kNone) return low;
    if (low == kNone && (factor == kUnit || high == kUnit)) return factor == kUnit ? high : factor;
    if (terms.size() >= kMostNodes) throw std::bad_alloc();
    terms.push_back({factor, high, low});
    return static_cast<Ref>(terms.size() - 1);
  }

  // For each family here, the least sum of `costs` over its sets; infinite where it has none.
  Buffer<double> least_costs(std::span<const double> costs) const;

  std::uint32_t elements;
  Buffer<Term> terms;
  Ref root = kNone;
};

// How many sets there are of each size, from `largest` down, as `width` digits of 32 bits each.
struct Counts {
  std::uint32_t largest = 0, width = 1;
  Buffer<std::uint32_t> digits;

  std::size_t size() const { return digits.size() / width; }
};
Counts count_by_size(const Family& family);

// The elements that are a set by themselves.
std::vector<std::uint32_t> singletons(const Family& family);

// The sets whose costs add up to `most` or less. `dropped` is the sum, over the other sets, of
// the product of their `weights`.
struct Truncated {
  Family family;
  double dropped;
};
Truncated truncate(const Family& family, std::span<const double> costs, double most,
                   std::span<const double> weights);

}  // namespace sysrel::zdd
