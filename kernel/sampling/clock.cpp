#include "sampling/clock.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>

namespace sysrel::sampling {
namespace {

constexpr double kLogRootTwoPi = 0.9189385332046727;

// The logarithm of the standard normal tail beyond a score of about 0 or more.
double log_tail(double score) {
  if (score < 35) return std::log(std::erfc(score / std::numbers::sqrt2) / 2);
  const double x = 1 / (score * score);
  const double series = x * (-1 + x * (3 + x * (-15 + x * 105)));
  return -score * score / 2 - kLogRootTwoPi - std::log(score) + std::log1p(series);
}

// The inverse of log_tail: Abramowitz and Stegun 26.2.23, polished by Newton's method.
double score_of(double log_of_tail) {
  const double t = std::sqrt(-2 * log_of_tail);
  if (t > 1e7) return t;
  double score = t - (2.515517 + t * (0.802853 + t * 0.010328)) /
                         (1 + t * (1.432788 + t * (0.189269 + t * 0.001308)));
  for (int step = 0; step < 2; ++step) {
    const double here = log_tail(score);
    score += (here - log_of_tail) * std::exp(here + score * score / 2 + kLogRootTwoPi);
  }
  return score;
}

}  // namespace

bool Clock::is_valid() const {
  switch (kind) {
    case Kind::kExponential:
      return true;
    case Kind::kWeibull:
      return numbers.size() == 3;
    case Kind::kLognormal:
      return numbers.size() == 2;
    case Kind::kTable:
      return numbers.size() == 1 && !times.empty() && times[0] == 0 &&
             times.size() == hazards.size() && std::ranges::is_sorted(times) &&
             std::ranges::is_sorted(hazards);
  }
  return false;
}

double Clock::hazard_by(double age) const {
  switch (kind) {
    case Kind::kExponential:
      return age;
    case Kind::kWeibull:
      return std::pow(std::max(age - numbers[2], 0.0) / numbers[1], numbers[0]);
    case Kind::kLognormal: {
      const double score = (std::log(age) - numbers[0]) / numbers[1];
      return score > 0 ? -log_tail(score) : -std::log1p(-std::exp(log_tail(-score)));
    }
    case Kind::kTable: {
      const std::size_t next =
          std::upper_bound(times.begin() + 1, times.end(), age) - times.begin();
      const double past = age - times[next - 1];
      if (next == times.size()) return hazards.back() + past * numbers[0];
      return std::lerp(hazards[next - 1], hazards[next], past / (times[next] - times[next - 1]));
    }
  }
  throw std::logic_error("unknown kind of clock");
}

double Clock::age_at(double hazard) const {
  switch (kind) {
    case Kind::kExponential:
      return hazard;
    case Kind::kWeibull:
      return std::pow(hazard, 1 / numbers[0]) * numbers[1] + numbers[2];
    case Kind::kLognormal: {
      const double score = hazard > std::numbers::ln2 ? score_of(-hazard)
                                                      : -score_of(std::log(-std::expm1(-hazard)));
      return std::exp(score * numbers[1] + numbers[0]);
    }
    case Kind::kTable: {
      const std::size_t next = std::ranges::lower_bound(hazards, hazard) - hazards.begin();
      if (next == 0) return 0;
      const double more = hazard - hazards[next - 1];
      if (next == times.size()) return numbers[0] > 0 ? times.back() + more / numbers[0] : kNever;
      return std::lerp(times[next - 1], times[next], more / (hazards[next] - hazards[next - 1]));
    }
  }
  throw std::logic_error("unknown kind of clock");
}

}  // namespace sysrel::sampling
