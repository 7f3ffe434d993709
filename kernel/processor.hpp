// What differs between processors: vector instructions, chosen at run time, and prefetching.
#pragma once

#include <cstdint>

#if defined(__GNUC__)
#define SYSREL_INLINE inline __attribute__((always_inline))
#else
#define SYSREL_INLINE __forceinline
#endif

// A hot loop is a SYSREL_INLINE function, called from one SYSREL_AVX2 wrapper and one plain one.
#if defined(__GNUC__) && defined(__x86_64__)
#define SYSREL_AVX2 __attribute__((target("avx2")))
#else
#define SYSREL_AVX2
#endif

namespace sysrel {

enum class Path { kScalar, kPortable, kAvx2 };

inline Path best_path() {
#if defined(__GNUC__) && defined(__x86_64__)
  if (__builtin_cpu_supports("avx2")) return Path::kAvx2;
#endif
  return Path::kPortable;
}

SYSREL_INLINE void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#endif
}

SYSREL_INLINE std::uint64_t hash_pair(std::uint64_t first, std::uint64_t second) {
  std::uint64_t mixed = first * 0x9E3779B97F4A7C15 + second * 0xC2B2AE3D27D4EB4F;
  mixed ^= mixed >> 32;
  mixed *= 0xD6E8FEB86659FD93;
  return mixed ^ (mixed >> 32);
}

}  // namespace sysrel
