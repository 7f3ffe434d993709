// Counts a family's sets by size, as polynomials whose coefficients have any number of digits.
#include "zdd/family.hpp"

namespace sysrel::zdd {
namespace {

using Digit = std::uint32_t;

void set_width(Counts& counts, std::uint32_t width) {
  if (width == counts.width) return;
  Buffer<Digit> digits(counts.size() * width, 0);
  for (std::size_t i = 0; i < counts.size(); ++i) {
    std::copy_n(&counts.digits[i * counts.width], std::min(width, counts.width),
                &digits[i * width]);
  }
  counts.digits = std::move(digits);
  counts.width = width;
}

Counts sum(Counts first, Counts second, Pacer& pacer) {
  if (first.digits.empty()) return second;
  if (second.digits.empty()) return first;
  if (first.largest < second.largest) std::swap(first, second);
  const std::size_t offset = first.largest - second.largest;
  set_width(first, std::max(first.width, second.width));
  first.digits.resize(std::max(first.size(), offset + second.size()) * first.width, 0);
  for (std::size_t i = 0; i < second.size(); ++i) {
    std::uint64_t carry = 0;
    for (std::uint32_t place = 0; place < second.width || carry; ++place) {
      if (place == first.width) set_width(first, place + 1);
      Digit& digit = first.digits[(offset + i) * first.width + place];
      carry += digit;
      if (place < second.width) carry += second.digits[i * second.width + place];
      digit = static_cast<Digit>(carry);
      carry >>= 32;
    }
  }
  pacer.step(second.digits.size());
  return first;
}

// Adds `first` times `second` to `total`, which has room for it.
void add_product(Digit* total, std::span<const Digit> first, std::span<const Digit> second) {
  for (std::size_t i = 0; i < first.size(); ++i) {
    if (!first[i]) continue;
    std::uint64_t carry = 0;
    for (std::size_t j = 0; j < second.size() || carry; ++j) {
      carry += total[i + j];
      if (j < second.size()) carry += std::uint64_t{first[i]} * second[j];
      total[i + j] = static_cast<Digit>(carry);
      carry >>= 32;
    }
  }
}

Counts product(Counts first, Counts second, Pacer& pacer) {
  const auto is_one_set = [](const Counts& c) { return c.digits.size() == 1 && c.digits[0] == 1; };
  if (is_one_set(first)) std::swap(first, second);
  if (is_one_set(second)) {
    first.largest += second.largest;
    return first;
  }
  Counts result{first.largest + second.largest, first.width + second.width + 1, {}};
  result.digits.assign((first.size() + second.size() - 1) * result.width, 0);
  for (std::size_t i = 0; i < first.size(); ++i) {
    for (std::size_t j = 0; j < second.size(); ++j) {
      add_product(&result.digits[(i + j) * result.width],
                  {&first.digits[i * first.width], first.width},
                  {&second.digits[j * second.width], second.width});
    }
    pacer.step(second.digits.size() * first.width);
  }
  std::uint32_t needed = 1;
  for (std::size_t start = 0; start < result.digits.size(); start += result.width) {
    for (std::uint32_t place = needed; place < result.width; ++place) {
      if (result.digits[start + place]) needed = place + 1;
    }
  }
  set_width(result, needed);
  return result;
}

}  // namespace

Counts count_by_size(const Family& family) {
  Buffer<std::uint32_t> uses(family.terms.size(), 0);
  uses[family.root] = 1;
  for (Ref ref = family.root; ref >= family.first_term(); --ref) {
    const Term& term = family.terms[ref];
    if (uses[ref]) ++uses[term.factor], ++uses[term.high], ++uses[term.low];
  }
  Buffer<Counts> counts(family.terms.size());
  // The last use moves the digits, so that they are not copied at every node of a long chain.
  const auto take = [&](Ref ref) -> Counts {
    if (ref == kNone) return {};
    if (ref < family.first_term()) return {ref != kUnit, 1, {1}};
    if (--uses[ref]) return counts[ref];
    return std::move(counts[ref]);
  };
  Pacer pacer;
  for (Ref ref = family.first_term(); ref <= family.root; ++ref) {
    if (!uses[ref]) continue;
    const Term& term = family.terms[ref];
    Counts multiplied = take(term.high);
    if (term.factor < family.first_term()) {
      multiplied.largest += term.factor != kUnit;
    } else {
      multiplied = product(take(term.factor), std::move(multiplied), pacer);
    }
    counts[ref] = sum(std::move(multiplied), take(term.low), pacer);
    pacer.step();
  }
  return take(family.root);
}

}  // namespace sysrel::zdd
