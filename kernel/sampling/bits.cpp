#include "sampling/bits.hpp"

#include <algorithm>

namespace sysrel::sampling {
namespace {

constexpr std::size_t kLanes = 8, kWidest = 64, kCachedWords = 1 << 18;
constexpr int kCoarseDigits = 8;
constexpr Word kOnes = ~Word{0};

// Draws the rarer value of an argument. The leading binary digits of its probability take a random
// word each; the small remainder is added exactly, by skipping from one hit to the next.
struct Coin {
  Word invert;
  unsigned coarse;
  double mean_gap, next_hit;

  Coin(double yes, double no, Random& random) : invert(no < yes ? kOnes : 0) {
    const double rarer = std::min(yes, no);
    coarse = static_cast<unsigned>(std::ldexp(rarer, kCoarseDigits));
    if (coarse < 2) coarse = 0;
    const double covered = std::ldexp(coarse, -kCoarseDigits);
    mean_gap = 1 / std::abs(std::log1p(-(rarer - covered) / (1 - covered)));
    next_hit = std::floor(random.exponential() * mean_gap);
  }
};

constexpr Word sign_of(Literal literal) { return literal & 1 ? kOnes : 0; }

class Sampler {
 public:
  Sampler(const Gates& gates, std::span<const double> yes, std::span<const double> no, Word seed)
      : gates_(gates),
        width_(std::clamp(kCachedWords / gates.size() / kLanes * kLanes, kLanes, kWidest)),
        random_(seed),
        streams_(random_.word()),
        table_(gates.size() * width_, kOnes) {
    for (Index each = 0; each < gates.arity; ++each) {
      coins_.emplace_back(yes[each], no[each], random_);
    }
  }

  SYSREL_INLINE std::uint64_t count_false(Literal root, std::uint64_t runs) {
    std::uint64_t count = 0;
    Pacer pacer;
    while (runs > 0) {
      for (Index each = 0; each < gates_.arity; ++each) toss(coins_[each], row(each + 1));
      for (std::size_t node = gates_.arity + 1; node < gates_.size(); ++node) evaluate(node);
      for (std::size_t word = 0; word < width_ && runs > 0; ++word) {
        const std::uint64_t used = std::min<std::uint64_t>(runs, 64);
        count += std::popcount(~(row(index_of(root))[word] ^ sign_of(root)) << (64 - used));
        runs -= used;
      }
      pacer.step(gates_.size());
    }
    return count;
  }

 private:
  Word* row(std::size_t node) { return &table_[node * width_]; }

  SYSREL_INLINE void toss(Coin& coin, Word* __restrict out) {
    const std::size_t width = width_;
    std::fill_n(out, width, 0);
    for (int digit = std::countr_zero(coin.coarse); digit < kCoarseDigits; ++digit) {
      // OR with a fair word takes p to (1 + p) / 2, and AND takes it to p / 2.
      const Word is_one = coin.coarse >> digit & 1 ? kOnes : 0;
      for (std::size_t word = 0; word < width; ++word) {
        const Word fair = streams_.next(word);
        out[word] = (out[word] & fair) | (is_one & (out[word] | fair));
      }
    }
    const auto bits = static_cast<double>(64 * width);
    double hit = coin.next_hit;
    for (; hit < bits; hit += 1 + std::floor(random_.exponential() * coin.mean_gap)) {
      const auto bit = static_cast<unsigned>(hit);
      out[bit / 64] |= Word{1} << bit % 64;
    }
    coin.next_hit = hit - bits;
    const Word invert = coin.invert;
    for (std::size_t word = 0; word < width; ++word) out[word] ^= invert;
  }

  SYSREL_INLINE void evaluate(std::size_t node) {
    const auto operands = gates_.operands(node);
    const std::size_t width = width_, needed = gates_.needed(node);
    Word* __restrict out = row(node);
    if (needed != Gates::kOdd && needed < operands.size()) return vote(operands, needed, out);
    std::fill_n(out, width, needed == Gates::kOdd ? 0 : kOnes);
    for (const Literal operand : operands) {
      const Word* __restrict in = row(index_of(operand)), sign = sign_of(operand);
      if (needed == Gates::kOdd) {
        for (std::size_t word = 0; word < width; ++word) out[word] ^= in[word] ^ sign;
      } else {
        for (std::size_t word = 0; word < width; ++word) out[word] &= in[word] ^ sign;
      }
    }
  }

  // Counts the true operands, or the false ones if fewer decide, in a counter preset to overflow.
  SYSREL_INLINE void vote(std::span<const Literal> operands, std::size_t needed, Word* out) {
    const std::size_t to_fail = operands.size() - needed + 1, decisive = std::min(needed, to_fail);
    const Word invert = to_fail < needed ? kOnes : 0;
    const int digits = std::bit_width(decisive - 1);
    const std::size_t preset = (std::size_t{1} << digits) - decisive;
    for (std::size_t start = 0; start < width_; start += kLanes) {
      Word counter[32][kLanes], overflow[kLanes] = {}, carry[kLanes];
      for (int digit = 0; digit < digits; ++digit) {
        std::fill_n(counter[digit], kLanes, preset >> digit & 1 ? kOnes : 0);
      }
      for (const Literal operand : operands) {
        const Word *in = row(index_of(operand)) + start, sign = sign_of(operand) ^ invert;
        for (std::size_t lane = 0; lane < kLanes; ++lane) carry[lane] = in[lane] ^ sign;
        for (int digit = 0; digit < digits; ++digit) {
          for (std::size_t lane = 0; lane < kLanes; ++lane) {
            const Word both = counter[digit][lane] & carry[lane];
            counter[digit][lane] ^= carry[lane];
            carry[lane] = both;
          }
        }
        for (std::size_t lane = 0; lane < kLanes; ++lane) overflow[lane] |= carry[lane];
      }
      for (std::size_t lane = 0; lane < kLanes; ++lane) out[start + lane] = overflow[lane] ^ invert;
    }
  }

  const Gates& gates_;
  std::size_t width_;
  Random random_;
  Streams<kWidest> streams_;
  Buffer<Word> table_;
  std::vector<Coin> coins_;
};

SYSREL_AVX2 std::uint64_t count_with_avx2(Sampler& sampler, Literal root, std::uint64_t runs) {
  return sampler.count_false(root, runs);
}

}  // namespace

std::uint64_t count_false(const Gates& gates, Literal root, std::span<const double> yes,
                          std::span<const double> no, std::uint64_t runs, Word seed, Path path) {
  Sampler sampler(gates, yes, no, seed);
  return path == Path::kAvx2 ? count_with_avx2(sampler, root, runs)
                             : sampler.count_false(root, runs);
}

}  // namespace sysrel::sampling
