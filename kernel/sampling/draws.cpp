#include "sampling/draws.hpp"

#include <algorithm>
#include <numbers>

namespace sysrel::sampling {
namespace {

// These have no branch and no table, so compilers vectorise them. They hold 13 digits or more, and
// give the same ones on every processor.
constexpr double kRounder = 0x1.8p52;
constexpr Word kOne = 0x3FF0000000000000, kRootHalf = 0x3FE6A09E667F3BCD;
constexpr double kFarthestExponent = 700;

SYSREL_INLINE double uniform_of(Word word) {
  return std::bit_cast<double>(kOne | word >> 12) - (1 - 0x1p-53);
}

// For a positive, normal number.
SYSREL_INLINE double log_of(double value) {
  const Word bits = std::bit_cast<Word>(value) + (kOne - kRootHalf);
  const double power = std::bit_cast<double>(0x4330000000000000 | bits >> 52) - (0x1p52 + 1023);
  const double near_one = std::bit_cast<double>((bits & 0x000FFFFFFFFFFFFF) + kRootHalf);
  const double s = (near_one - 1) / (near_one + 1), z = s * s, w = z * z;
  const double low = (2 + z * (2. / 3)) + w * (2. / 5 + z * (2. / 7));
  const double high = (2. / 9 + z * (2. / 11)) + w * (2. / 13 + z * (2. / 15));
  return power * std::numbers::ln2 + s * (low + w * w * high);
}

// For an exponent within kFarthestExponent of 0.
SYSREL_INLINE double exp_of(double value) {
  const double rounded = value * std::numbers::log2e + kRounder;
  const double r = value - (rounded - kRounder) * std::numbers::ln2, z = r * r, w = z * z;
  const double low = (1 + r) + z * (1. / 2 + r * (1. / 6));
  const double middle = (1. / 24 + r * (1. / 120)) + z * (1. / 720 + r * (1. / 5040));
  const double high = (1. / 40320 + r * (1. / 362880)) + z * (1. / 3628800 + r * (1. / 39916800));
  const double sum = low + w * (middle + w * high);
  return std::bit_cast<double>(std::bit_cast<Word>(sum) + (std::bit_cast<Word>(rounded) << 52));
}

// The cosine and the sine of an angle from -pi to pi, from those of a quarter of it.
SYSREL_INLINE void turn(double angle, double& cosine, double& sine) {
  const double x = angle / 4, z = x * x;
  const double tail = 1. / 362880 + z * (-1. / 39916800 + z * (1. / 6227020800));
  const double s = x * (1 + z * (-1. / 6 + z * (1. / 120 + z * (-1. / 5040 + z * tail))));
  const double rest =
      1. / 40320 + z * (-1. / 3628800 + z * (1. / 479001600 - z * (1. / 87178291200)));
  const double c = 1 + z * (-1. / 2 + z * (1. / 24 + z * (-1. / 720 + z * rest)));
  const double half_sine = 2 * s * c, half_cosine = c * c - s * s;
  cosine = half_cosine * half_cosine - half_sine * half_sine;
  sine = 2 * half_sine * half_cosine;
}

SYSREL_INLINE void fill(Draws::Form form, DrawStreams& shared, double* values) {
  constexpr std::size_t kCount = Draws::kAtOnce, kHalf = kCount / 2;
  DrawStreams streams = shared;
  double x[kCount];
  for (std::size_t first = 0; first < kCount; first += 4) {
    for (std::size_t lane = 0; lane < 4; ++lane) x[first + lane] = uniform_of(streams.next(lane));
  }
  shared = streams;
  if (form.is_normal) {
    // By Box and Muller. The root is taken as a power, which needs no check of its argument.
    for (std::size_t at = 0; at < kHalf; ++at) x[at] = -2 * log_of(x[at]);
    for (std::size_t at = 0; at < kHalf; ++at) x[at] = log_of(x[at]) / 2;
    for (std::size_t at = 0; at < kHalf; ++at) {
      double cosine, sine;
      turn((2 * x[kHalf + at] - 1) * std::numbers::pi, cosine, sine);
      const double radius = exp_of(x[at]);
      x[at] = radius * cosine;
      x[kHalf + at] = radius * sine;
    }
  } else {
    for (double& each : x) each = -log_of(each);
    for (double& each : x) each = log_of(each);
  }
  for (std::size_t at = 0; at < kCount; ++at) {
    values[at] = form.shift + exp_of(form.mean + form.spread * x[at]);
  }
}

SYSREL_AVX2 void fill_with_avx2(Draws::Form form, DrawStreams& streams, double* values) {
  fill(form, streams, values);
}

Draws::Form form_of(const Clock& clock, double factor) {
  const auto& numbers = clock.numbers;
  if (clock.kind == Clock::Kind::kLognormal) return {true, numbers[0], numbers[1], 0};
  if (clock.kind == Clock::Kind::kExponential) return {false, -std::log(factor), 1, 0};
  return {false, std::log(numbers[1]) - std::log(factor) / numbers[0], 1 / numbers[0], numbers[2]};
}

}  // namespace

bool Draws::takes(const Plant& plant, Hazard hazard) {
  if (hazard.clock == kNone || !(hazard.factor > 0)) return false;
  const Clock& clock = plant.clocks[hazard.clock];
  if (clock.kind == Clock::Kind::kTable) return false;
  if (clock.kind == Clock::Kind::kLognormal && hazard.factor != 1) return false;
  // No x lies further than 37 from 0. A law that hardly varies would make events coincide.
  const Form form = form_of(clock, hazard.factor);
  return std::abs(form.mean) + 37 * form.spread < kFarthestExponent && form.spread > 1e-6;
}

Draws::Draws(const Plant& plant, Hazard hazard)
    : form_(form_of(plant.clocks[hazard.clock], hazard.factor)) {}

void Draws::refill(DrawStreams& streams) {
  static const bool has_avx2 = best_path() == Path::kAvx2;
  has_avx2 ? fill_with_avx2(form_, streams, values_) : fill(form_, streams, values_);
  left_ = kAtOnce;
}

}  // namespace sysrel::sampling
