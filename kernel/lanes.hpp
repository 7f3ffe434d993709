// One number for each of several cases, worked on with vector instructions.
#pragma once

#include <cstddef>

#include "processor.hpp"

namespace sysrel {

constexpr std::size_t kLanes = 4;

template <std::size_t N>
struct Lanes {
  double at[N];

  static SYSREL_INLINE Lanes all(double value) {
    Lanes result;
    for (double& each : result.at) each = value;
    return result;
  }
  friend SYSREL_INLINE Lanes operator+(Lanes left, const Lanes& right) {
    for (std::size_t i = 0; i < N; ++i) left.at[i] += right.at[i];
    return left;
  }
  friend SYSREL_INLINE Lanes operator*(Lanes left, const Lanes& right) {
    for (std::size_t i = 0; i < N; ++i) left.at[i] *= right.at[i];
    return left;
  }
};

#if defined(__GNUC__)
// Without this, GCC copies the structure in two halves, which stalls the next read of it.
template <>
struct Lanes<kLanes> {
  using Vector = double __attribute__((vector_size(8 * kLanes), aligned(8)));
  Vector at;

  Lanes() = default;
  SYSREL_INLINE Lanes(const Vector& vector) : at(vector) {}
  SYSREL_INLINE Lanes(const Lanes& other) : at(other.at) {}
  SYSREL_INLINE Lanes& operator=(const Lanes& other) {
    at = other.at;
    return *this;
  }

  static SYSREL_INLINE Lanes all(double value) { return {Vector{} + value}; }
  friend SYSREL_INLINE Lanes operator+(const Lanes& left, const Lanes& right) {
    return {left.at + right.at};
  }
  friend SYSREL_INLINE Lanes operator*(const Lanes& left, const Lanes& right) {
    return {left.at * right.at};
  }
};
#endif

}  // namespace sysrel
