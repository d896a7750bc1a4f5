// The threads that all kernels share. A time step lasts microseconds, so idle workers spin for a
// while before they sleep. The caller takes back any task whose worker has not started it, which
// keeps a busy machine from stalling the run.
#include <atomic>
#include <cfenv>
#include <chrono>
#include <condition_variable>
#include <mutex>
#include <thread>
#include <vector>

namespace {
constexpr auto kSpinTime = std::chrono::microseconds(500);
constexpr int kSpinsPerYield = 128;

// XLA flushes denormal numbers to zero on its own threads; workers must round the same way.
#if defined(__x86_64__)
typedef unsigned FloatMode;
FloatMode float_mode() { return __builtin_ia32_stmxcsr(); }
void set_float_mode(FloatMode mode) { __builtin_ia32_ldmxcsr(mode); }
void relax() { __builtin_ia32_pause(); }
#else
typedef std::fenv_t FloatMode;
FloatMode float_mode() {
  FloatMode mode;
  std::fegetenv(&mode);
  return mode;
}
void set_float_mode(const FloatMode& mode) { std::fesetenv(&mode); }
void relax() {}
#endif

enum Status { kIdle, kOffered, kRunning };

struct alignas(128) Worker {
  std::atomic<Status> status{kIdle};
  std::atomic<bool> asleep{false};
  void (*body)(void*, int);
  void* context;
  FloatMode mode;
  std::mutex mutex;
  std::condition_variable wake;

  bool claim() {
    Status expected = kOffered;
    return status.load(std::memory_order_relaxed) == kOffered &&
           status.compare_exchange_strong(expected, kRunning);
  }

  void wait_for_task() {
    auto deadline = std::chrono::steady_clock::now() + kSpinTime;
    for (unsigned spins = 1; !claim(); spins++) {
      relax();
      if (spins % kSpinsPerYield) continue;
      std::this_thread::yield();
      if (std::chrono::steady_clock::now() < deadline) continue;
      std::unique_lock<std::mutex> lock(mutex);
      asleep = true;
      if (status != kOffered) wake.wait(lock);
      asleep = false;
      deadline = std::chrono::steady_clock::now() + kSpinTime;
    }
  }

  void serve(int task) {
    for (;;) {
      wait_for_task();
      set_float_mode(mode);
      body(context, task);
      status.store(kIdle, std::memory_order_release);
    }
  }
};

std::atomic<bool> busy{false};
std::vector<Worker*> workers;  // never freed: their threads outlive the static destructors
}  // namespace

extern "C" __attribute__((visibility("default"))) void run_in_parallel(int tasks,
                                                                       void (*body)(void*, int),
                                                                       void* context) {
  if (tasks == 1 || busy.exchange(true, std::memory_order_acquire)) {
    for (int task = 0; task < tasks; task++) body(context, task);
    return;
  }
  while (int(workers.size()) < tasks - 1) {
    workers.push_back(new Worker);
    std::thread(&Worker::serve, workers.back(), int(workers.size())).detach();
  }
  for (int task = 1; task < tasks; task++) {
    Worker& worker = *workers[task - 1];
    worker.body = body;
    worker.context = context;
    worker.mode = float_mode();
    worker.status = kOffered;
    if (worker.asleep) {
      std::lock_guard<std::mutex> lock(worker.mutex);
      worker.wake.notify_one();
    }
  }
  body(context, 0);
  for (int task = 1; task < tasks; task++) {
    Worker& worker = *workers[task - 1];
    if (worker.claim()) {
      body(context, task);
      worker.status = kIdle;
    }
    for (unsigned spins = 1; worker.status.load(std::memory_order_acquire) != kIdle; spins++) {
      relax();
      if (spins % kSpinsPerYield == 0) std::this_thread::yield();
    }
  }
  busy.store(false, std::memory_order_release);
}
