// Limits on time and memory, and threads that honour them.
//
// A Guard holds for the thread that made it, and for the workers of its parallel_for. Kernel code
// needs only to call checkpoint() now and then, and to keep what may grow large in a Buffer.
#pragma once

#include <atomic>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <functional>
#include <new>
#include <thread>
#include <utility>
#include <vector>

namespace sysrel {

class Guard {
 public:
  // `poll` is told the share of the work that is done, or -1, and throws to stop the work.
  // `room` tells how many more bytes the work may take. It is slow, so it is asked only when the
  // kernel would hold more than `granted` bytes, and then from any thread.
  Guard(std::int64_t granted, std::function<std::int64_t()> room, unsigned threads,
        std::function<void(double)> poll);
  ~Guard();
  Guard(const Guard&) = delete;
  Guard& operator=(const Guard&) = delete;

 private:
  friend void checkpoint(double);
  friend std::int64_t spare_bytes(double);
  friend unsigned thread_count();
  friend void parallel_for(std::size_t, const std::function<void(std::size_t)>&);

  Guard* outer_;
  std::int64_t granted_;
  std::function<std::int64_t()> room_;
  std::atomic<std::int64_t> ceiling_{-1};
  unsigned threads_;
  std::function<void(double)> poll_;
  std::thread::id owner_;
  std::chrono::steady_clock::time_point next_poll_;
  std::atomic<double> done_{-1};
  std::atomic<bool> cancelled_{false};
};

// Throws if the work must stop. It reads the clock, so call it every few thousand steps.
void checkpoint(double done = -1);
// The bytes that may still be taken. The figure may be too low if it is at least `wanted`.
std::int64_t spare_bytes(double wanted);
// How many threads a parallel_for from here would use.
unsigned thread_count();
// Runs task(0) to task(count - 1) on all cores, and rethrows the first exception.
void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task);

// Calls checkpoint() once in so many steps.
class Pacer {
 public:
  void step(std::size_t steps = 1) {
    if ((since_ += steps) < kStepsBetweenChecks) return;
    since_ = 0;
    checkpoint();
  }

 private:
  static constexpr std::size_t kStepsBetweenChecks = 1 << 15;
  std::size_t since_ = 0;
};

// Throws std::bad_alloc past the guard's limit.
void* allocate_metered(std::size_t bytes);
void free_metered(void* block, std::size_t bytes) noexcept;

template <class T>
struct Metered {
  using value_type = T;
  Metered() = default;
  template <class U>
  Metered(const Metered<U>&) {}
  T* allocate(std::size_t count) { return static_cast<T*>(allocate_metered(count * sizeof(T))); }
  void deallocate(T* block, std::size_t count) noexcept { free_metered(block, count * sizeof(T)); }
  template <class U>
  void construct(U* place) {
    ::new (static_cast<void*>(place)) U;
  }
  friend bool operator==(const Metered&, const Metered&) { return true; }
};

// A vector that counts against the memory limit. resize(n) leaves plain elements unset.
template <class T>
using Buffer = std::vector<T, Metered<T>>;

template <class T>
void release(Buffer<T>& buffer) {
  Buffer<T>().swap(buffer);
}

}  // namespace sysrel
