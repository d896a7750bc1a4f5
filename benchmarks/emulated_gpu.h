// Lets the text of a CUDA kernel be built for the host, and launched from XLA.
//
// Threads run one after the other, from the last to the first. So a thread that asks for the value
// of a later one in its warp finds it already there.
#include <cmath>
#include <cstring>
#include <utility>
#include <vector>

#include "ffi.h"

#define __device__
#define __forceinline__ inline
#define __global__
#define __launch_bounds__(threads, blocks)
using std::ceil, std::exp, std::fabs, std::floor, std::fmax, std::fmin, std::fmod, std::log,
    std::sqrt, std::trunc;

static thread_local struct {
  unsigned x;
} blockIdx, blockDim, threadIdx;
// What each thread of the warp has passed to its shuffles so far.
static thread_local std::vector<double> offered[32];

template <class Number>
static Number __shfl_down_sync(unsigned, Number value, unsigned apart) {
  const unsigned lane = threadIdx.x % 32;
  offered[lane].push_back(value);
  return lane + apart < 32 ? offered[lane + apart].at(offered[lane].size() - 1) : value;
}

template <class Number>
static Number rsqrt(Number a) { return 1 / sqrt(a); }
template <class Number>
static void atomicAdd(Number* at, Number value) { *at += value; }
template <class Number>
static void atomicMax(Number* at, Number value) { *at = std::max(*at, value); }
template <class Number>
static void atomicMin(Number* at, Number value) { *at = std::min(*at, value); }

template <class To, class From>
static To same_bits(From from) {
  To to;
  std::memcpy(&to, &from, sizeof to);
  return to;
}
static double __longlong_as_double(long long bits) { return same_bits<double>(bits); }
static long long __double_as_longlong(double value) { return same_bits<long long>(value); }

template <class... Pointers, size_t... k>
static void call(void (*entry)(Pointers...), void** pointers, std::index_sequence<k...>) {
  entry((Pointers)pointers[k]...);
}

// As XLA does on a GPU, it passes the operands and then the results. The attributes are the counts
// of blocks and of threads in each.
template <class... Pointers>
static XLA_FFI_Error* launch(void (*entry)(Pointers...), XLA_FFI_CallFrame* frame) {
  if (answered_query(frame)) return nullptr;
  if (frame->args.size + frame->rets.size != sizeof...(Pointers)) __builtin_trap();
  void *pointers[sizeof...(Pointers)], **next = pointers;
  for (int k = 0; k < frame->args.size; k++) *next++ = ((XLA_FFI_Buffer*)frame->args.args[k])->data;
  for (int k = 0; k < frame->rets.size; k++) *next++ = ((XLA_FFI_Buffer*)frame->rets.rets[k])->data;
  const auto attribute = [=](int k) { return *(int32_t*)((XLA_FFI_Scalar*)frame->attrs.attrs[k])->value; };
  blockDim.x = attribute(1);
  for (blockIdx.x = attribute(0); blockIdx.x--;)
    for (threadIdx.x = blockDim.x; threadIdx.x--;) {
      offered[threadIdx.x % 32].clear();
      call(entry, pointers, std::index_sequence_for<Pointers...>());
    }
  return nullptr;
}
