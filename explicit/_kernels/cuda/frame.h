// What the generated CUDA kernels share: a thread's place, and the ways to add to a common array.
// `Real` and BATCHED are defined before this text.
#define DEVICE static __device__ __forceinline__

// Every kernel's first argument lists these. The strides, one for each further argument, are the
// distances between the members of a batch.
enum { kCapacity, kBlocksPerMember, kStrides };
typedef const long long* Sizes;

struct alignas(16) Row {
  Real v[4];
};

DEVICE Row row_of(Real x, Real y, Real z, Real w) { return {{x, y, z, w}}; }

DEVICE unsigned member(Sizes sizes) {
  return BATCHED ? blockIdx.x / unsigned(sizes[kBlocksPerMember]) : 0;
}

DEVICE int this_item(Sizes sizes) {
  const unsigned block = blockIdx.x - member(sizes) * unsigned(sizes[kBlocksPerMember]);
  return block * blockDim.x + threadIdx.x;
}

DEVICE long long start_of_member(Sizes sizes, int argument) {
  return BATCHED ? member(sizes) * sizes[kStrides + argument] : 0;
}

DEVICE int table_index(Real index, int size) {
  return int(fmin(fmax(index, Real(0)), Real(size - 1)));
}

// Most contact pairs, and many totals, have nothing to add.
template <class Number>
DEVICE void add_to(Number* target, Number value) {
  if (value != 0) atomicAdd(target, value);
}

// All 32 threads of a warp must call these two. One of them then writes for all.
DEVICE void add_to_total(double* total, Real value) {
  for (int apart = 16; apart; apart /= 2) value += __shfl_down_sync(~0u, value, apart);
  if (threadIdx.x % 32 == 0) add_to(total, double(value));
}

DEVICE void raise_maximum(double* maximum, Real value) {
  for (int apart = 16; apart; apart /= 2) value = fmax(value, __shfl_down_sync(~0u, value, apart));
  if (threadIdx.x % 32 || !(value > *maximum)) return;
  // Positive numbers are in the order of their bits, and negative ones in the opposite order.
  const long long bits = __double_as_longlong(value);
  if (bits >= 0)
    atomicMax((long long*)maximum, bits);
  else
    atomicMin((unsigned long long*)maximum, (unsigned long long)bits);
}
