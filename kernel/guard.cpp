#include "guard.hpp"

#include <algorithm>
#include <condition_variable>
#include <exception>
#include <limits>
#include <mutex>
#include <system_error>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace sysrel {
namespace {

constexpr auto kPollInterval = std::chrono::milliseconds(40);
constexpr std::size_t kLargeBlock = std::size_t{16} << 20;

struct Cancelled {};

thread_local Guard* current = nullptr;
thread_local bool is_worker = false;
std::atomic<std::int64_t> metered_bytes{0};

}  // namespace

Guard::Guard(std::int64_t granted, std::function<std::int64_t()> room, unsigned threads,
             std::function<void(double)> poll)
    : outer_(std::exchange(current, this)),
      granted_(granted),
      room_(std::move(room)),
      threads_(std::max(1u, threads)),
      poll_(std::move(poll)),
      owner_(std::this_thread::get_id()),
      next_poll_(std::chrono::steady_clock::now() + kPollInterval) {}

Guard::~Guard() { current = outer_; }

void checkpoint(double done) {
  Guard* guard = current;
  if (!guard) return;
  if (done >= 0) guard->done_.store(done, std::memory_order_relaxed);
  if (guard->owner_ != std::this_thread::get_id()) {
    if (guard->cancelled_.load(std::memory_order_relaxed)) throw Cancelled{};
    return;
  }
  const auto now = std::chrono::steady_clock::now();
  if (now < guard->next_poll_) return;
  guard->next_poll_ = now + kPollInterval;
  guard->poll_(guard->done_);
}

std::int64_t spare_bytes(double wanted) {
  if (!current) return std::numeric_limits<std::int64_t>::max();
  if (current->ceiling_ < 0) {
    const std::int64_t granted = current->granted_ - metered_bytes;
    if (wanted <= static_cast<double>(granted)) return granted;
    current->ceiling_ = current->room_() + metered_bytes;
  }
  return current->ceiling_ - metered_bytes;
}

unsigned thread_count() { return current && !is_worker ? current->threads_ : 1; }

void parallel_for(std::size_t count, const std::function<void(std::size_t)>& task) {
  Guard* guard = current;
  std::atomic<std::size_t> next{0};
  std::mutex mutex;
  std::condition_variable finished;
  std::exception_ptr failure;
  std::size_t stopped = 0;
  const auto fail = [&] {
    const std::lock_guard lock(mutex);
    if (!failure) failure = std::current_exception();
    guard->cancelled_ = true;
  };
  const auto work = [&] {
    current = guard;
    is_worker = true;
    try {
      for (std::size_t index; !guard->cancelled_ && (index = next++) < count;) task(index);
    } catch (...) {
      fail();
    }
    const std::lock_guard lock(mutex);
    ++stopped;
    finished.notify_one();
  };

  const std::size_t wanted = std::min<std::size_t>(count, thread_count());
  std::vector<std::thread> workers;
  workers.reserve(wanted);
  try {
    while (wanted > 1 && workers.size() < wanted) workers.emplace_back(work);
  } catch (const std::system_error&) {
    // A thread could not start. The others, or this one, do its tasks.
  }
  if (workers.empty()) {
    for (std::size_t index = 0; index < count; ++index) task(index);
    return;
  }
  // Only this thread receives Ctrl-C, so it polls instead of working.
  try {
    std::unique_lock lock(mutex);
    while (!finished.wait_for(lock, kPollInterval, [&] { return stopped == workers.size(); })) {
      lock.unlock();
      checkpoint();
      lock.lock();
    }
  } catch (...) {
    fail();
  }
  for (auto& worker : workers) worker.join();
  guard->cancelled_ = false;
  if (failure) std::rethrow_exception(failure);
}

namespace {

// A node's vector of probabilities should not straddle two cache lines.
constexpr std::size_t kAlignedBlock = 1 << 14;
constexpr std::align_val_t kCacheLine{64};

void* allocate_block(std::size_t bytes) {
#ifdef __linux__
  // Mapped blocks go back to the system when freed, and huge pages reduce TLB misses.
  if (bytes >= kLargeBlock) {
    void* block = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (block == MAP_FAILED) throw std::bad_alloc();
    madvise(block, bytes, MADV_HUGEPAGE);
    return block;
  }
#endif
  return bytes >= kAlignedBlock ? ::operator new(bytes, kCacheLine) : ::operator new(bytes);
}

}  // namespace

void* allocate_metered(std::size_t bytes) {
  if (std::cmp_greater(bytes, spare_bytes(static_cast<double>(bytes)))) throw std::bad_alloc();
  void* block = allocate_block(bytes);
  metered_bytes.fetch_add(static_cast<std::int64_t>(bytes), std::memory_order_relaxed);
  return block;
}

void free_metered(void* block, std::size_t bytes) noexcept {
  metered_bytes.fetch_sub(static_cast<std::int64_t>(bytes), std::memory_order_relaxed);
#ifdef __linux__
  if (bytes >= kLargeBlock) {
    munmap(block, bytes);
    return;
  }
#endif
  bytes >= kAlignedBlock ? ::operator delete(block, kCacheLine) : ::operator delete(block);
}

}  // namespace sysrel
