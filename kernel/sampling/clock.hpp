// A distribution of time, as its cumulative hazard and the inverse of that.
#pragma once

#include <limits>
#include <vector>

namespace sysrel::sampling {

constexpr double kNever = std::numeric_limits<double>::infinity();

struct Clock {
  enum class Kind { kExponential, kWeibull, kLognormal, kTable };

  Kind kind;
  // By kind: nothing, for a rate of 1; shape, scale and location; mu and sigma; the hazard after
  // the last knot.
  std::vector<double> numbers;
  // The knots of a table, from time 0, between which the cumulative hazard is a straight line.
  std::vector<double> times, hazards;

  bool is_valid() const;
  double hazard_by(double age) const;
  // The first age with this cumulative hazard, or kNever.
  double age_at(double hazard) const;
};

}  // namespace sysrel::sampling
