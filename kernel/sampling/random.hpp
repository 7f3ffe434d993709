// Random numbers by xoshiro256++ (Blackman and Vigna), one at a time or many side by side.
#pragma once

#include <bit>
#include <cmath>
#include <cstddef>
#include <cstdint>

#include "processor.hpp"

namespace sysrel::sampling {

using Word = std::uint64_t;

template <std::size_t Lanes>
class Streams {
 public:
  explicit Streams(Word seed) {
    for (auto& row : state_) {
      for (Word& word : row) word = split_mix(seed);
    }
  }

  SYSREL_INLINE Word next(std::size_t lane) {
    Word &a = state_[0][lane], &b = state_[1][lane], &c = state_[2][lane], &d = state_[3][lane];
    const Word result = std::rotl(a + d, 23) + a, shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return result;
  }

 private:
  static Word split_mix(Word& seed) {
    Word mixed = seed += 0x9E3779B97F4A7C15;
    mixed = (mixed ^ (mixed >> 30)) * 0xBF58476D1CE4E5B9;
    mixed = (mixed ^ (mixed >> 27)) * 0x94D049BB133111EB;
    return mixed ^ (mixed >> 31);
  }

  Word state_[4][Lanes];
};

class Random {
 public:
  explicit Random(Word seed) : stream_(seed) {}

  SYSREL_INLINE Word word() { return stream_.next(0); }
  // Never 0 or 1.
  SYSREL_INLINE double uniform() { return (static_cast<double>(word() >> 12) + 0.5) * 0x1p-52; }
  SYSREL_INLINE double exponential() { return -std::log(uniform()); }
  SYSREL_INLINE bool chance(double probability) { return uniform() < probability; }
  // Standard normal, by Marsaglia's polar method.
  double normal() {
    while (true) {
      const double x = 2 * uniform() - 1, y = 2 * uniform() - 1, square = x * x + y * y;
      if (square < 1) return x * std::sqrt(-2 * std::log(square) / square);
    }
  }
  std::size_t below(std::size_t count) { return word() % count; }

 private:
  Streams<1> stream_;
};

}  // namespace sysrel::sampling
