// Vectors of L items side by side, in GCC and Clang vector extensions, so any CPU will do.
#pragma once
#include <cmath>
#include <cstdint>
#include <cstring>

#if REAL_BYTES == 8
typedef double Real;
typedef int64_t Bits;
#else
typedef float Real;
typedef int32_t Bits;
#endif
typedef Real V __attribute__((vector_size(REAL_BYTES * L)));
// Vectors in XLA's buffers. Local ones must not be of these types, or they are kept in memory too.
typedef Real Stored __attribute__((vector_size(REAL_BYTES * L), aligned(REAL_BYTES), may_alias));
typedef Real Row __attribute__((vector_size(REAL_BYTES * 4), aligned(REAL_BYTES), may_alias));
typedef Bits VBits __attribute__((vector_size(REAL_BYTES * L)));
typedef int VInt __attribute__((vector_size(4 * L)));
#define INLINE static inline __attribute__((always_inline))
#define EACH_LANE _Pragma("GCC unroll 16") for (int l = 0; l < L; l++)

// Repeats a shuffle of four lanes along the vector; indices from L on take the second operand.
#define GROUP(g, a, b, c, d) g + a, g + b, g + c, g + d
#if L == 4
#define GROUPS(...) GROUP(0, __VA_ARGS__)
#elif L == 8
#define GROUPS(...) GROUP(0, __VA_ARGS__), GROUP(4, __VA_ARGS__)
#else
#define GROUPS(...) \
  GROUP(0, __VA_ARGS__), GROUP(4, __VA_ARGS__), GROUP(8, __VA_ARGS__), GROUP(12, __VA_ARGS__)
#endif
#if defined(__clang__) || __GNUC__ >= 12
#define HAS_SHUFFLEVECTOR
#define MIX(a, b, ...) __builtin_shufflevector(a, b, GROUPS(__VA_ARGS__))
#else
#define MIX(a, b, ...) __builtin_shuffle(a, b, VBits{GROUPS(__VA_ARGS__)})
#endif

INLINE V splat(double a) { return (Real)a - V{}; }
INLINE V lane_numbers() { return V{GROUPS(0, 1, 2, 3)}; }
INLINE bool any_lane(VBits truth) {
#if defined(__AVX__) && REAL_BYTES * L == 32
  typedef long long Words __attribute__((vector_size(32)));
  return !__builtin_ia32_ptestz256((Words)truth, (Words)truth);
#else
  Bits any = 0;
  EACH_LANE any |= truth[l];
  return any;
#endif
}
INLINE V vmax(V a, V b) { return a > b ? a : b; }
INLINE V vmin(V a, V b) { return a < b ? a : b; }
INLINE V vabs(V a) { return (V)((VBits)a & ~(VBits)splat(-0.0)); }
INLINE V vtrunc(V a) { return __builtin_convertvector(__builtin_convertvector(a, VInt), V); }

#if defined(__AVX512F__) && REAL_BYTES == 8 && L == 8
// The divider takes 16 cycles a vector, and would set the pace. A 14-bit estimate and one step of
// fourth order reach the last digit or two in the multipliers. Zero and infinity keep the estimate.
INLINE V vreciprocal(V a) {
  V x;
  asm("vrcp14pd %1, %0" : "=v"(x) : "v"(a));
  const V e = 1 - a * x;
  return e == e ? x + x * (e + e * (e + e * e)) : x;
}

INLINE V vrsqrt(V a) {
  V x;
  asm("vrsqrt14pd %1, %0" : "=v"(x) : "v"(a));
  const V e = 1 - a * x * x;
  return e == e ? x + (x * e) * (0.5 + e * (0.375 + e * 0.3125)) : x;
}
#else
INLINE V vreciprocal(V a) { return 1 / a; }
INLINE V vrsqrt(V a) {
  V root;
  EACH_LANE root[l] = std::sqrt(a[l]);
  return 1 / root;
}
#define EXACT_ROOTS
#endif

INLINE V vsqrt(V a) {
#ifdef EXACT_ROOTS
  EACH_LANE a[l] = std::sqrt(a[l]);
  return a;
#else
  return a == 0 ? a : a * vrsqrt(a);
#endif
}

// For a positive normal number: n ln 2, and the series of 2 artanh for the mantissa.
INLINE V vlog(V a) {
  constexpr bool wide = REAL_BYTES == 8;
  constexpr int mantissa = wide ? 52 : 23, last = wide ? 21 : 9;
  const VBits exponent = ((VBits)a - (VBits)splat(0.7071067811865476)) >> mantissa;
  const V rest = (V)((VBits)a - (exponent << mantissa)), s = (rest - 1) / (rest + 1);
  V sum = splat(2.0 / last);
  _Pragma("GCC unroll 16") for (int k = last - 2; k > 0; k -= 2) sum = sum * (s * s) + splat(2.0 / k);
  const V n = __builtin_convertvector(__builtin_convertvector(exponent, VInt), V);
  return a > 0 ? n * splat(0.6931471805599453) + s * sum : a == 0 ? splat(-INFINITY) : splat(NAN);
}

// 2^n times a Taylor polynomial of the remainder, to the last digit or two.
INLINE V vexp(V a) {
  constexpr bool wide = REAL_BYTES == 8;
  constexpr int mantissa = wide ? 52 : 23, bias = wide ? 1023 : 127, degree = wide ? 13 : 7;
  const V limit = splat(wide ? 708 : 87), rounder = splat(1.5 * (1LL << mantissa));
  a = vmin(limit, vmax(-limit, a));
  const V shifted = a * splat(1.4426950408889634) + rounder, n = shifted - rounder;
  const V rest = a - n * splat(0.693359375) + n * splat(2.1219444005469058277e-4);
  double coefficient = 1;
  for (int k = 2; k <= degree; k++) coefficient /= k;
  V sum = splat(coefficient);
  _Pragma("GCC unroll 16") for (int k = degree; k > 0; k--) {
    coefficient *= k;
    sum = sum * rest + splat(coefficient);
  }
  return sum * (V)(((VBits)shifted - (VBits)rounder + bias) << mantissa);
}

INLINE VInt table_index(V index, int size) {
  return __builtin_convertvector(vmin(vmax(index, V{}), splat(size - 1)), VInt);
}

INLINE V look_up(const double* table, int size, V index) {
  const VInt at = table_index(index, size);
  V value;
  EACH_LANE value[l] = table[at[l]];
  return value;
}

INLINE void add_at(double* table, int size, int live, V index, V value) {
  const VInt at = table_index(index, size);
  for (int l = 0; l < live; l++) table[at[l]] += value[l];
}

struct Columns {
  V x, y, z, w;
};

// Transposes each 4 x 4 tile: vector j holds rows j, j + 4, ... on one side, column j on the other.
INLINE Columns transpose(V a, V b, V c, V d) {
  const V ab_even = MIX(a, b, 0, L, 2, L + 2), ab_odd = MIX(a, b, 1, L + 1, 3, L + 3);
  const V cd_even = MIX(c, d, 0, L, 2, L + 2), cd_odd = MIX(c, d, 1, L + 1, 3, L + 3);
  return {MIX(ab_even, cd_even, 0, 1, L, L + 1), MIX(ab_odd, cd_odd, 0, 1, L, L + 1),
          MIX(ab_even, cd_even, 2, 3, L + 2, L + 3), MIX(ab_odd, cd_odd, 2, 3, L + 2, L + 3)};
}

template <class RowAt>
INLINE V join_rows(RowAt row, int j) {
#if L == 4
  return row(j);
#elif defined(HAS_SHUFFLEVECTOR)
  const auto low = __builtin_shufflevector(row(j), row(j + 4), 0, 1, 2, 3, 4, 5, 6, 7);
#if L == 8
  return low;
#else
  const auto high = __builtin_shufflevector(row(j + 8), row(j + 12), 0, 1, 2, 3, 4, 5, 6, 7);
  return __builtin_shufflevector(low, high, GROUPS(0, 1, 2, 3));
#endif
#else
  V joined;
  EACH_LANE joined[l] = row(j + l / 4 * 4)[l % 4];
  return joined;
#endif
}

template <class RowAt>
INLINE Columns columns_of(RowAt row) {
  return transpose(join_rows(row, 0), join_rows(row, 1), join_rows(row, 2), join_rows(row, 3));
}

// A row's first number in its array. The CPU multiplies that by 8 as it loads, but not a row by 32.
typedef unsigned Place;
INLINE Row& row_at(const Row* field, Place place) { return *(Row*)((Real*)field + place); }

INLINE Columns gather(const Row* field, const Place* places) {
#if defined(__AVX__) && REAL_BYTES == 8 && L == 4
  // Half rows are joined as they are loaded, which saves the shuffles across the vector's middle.
  typedef Real Half __attribute__((vector_size(16), aligned(8), may_alias));
  const auto halves = [=](int l, int half) -> V {
    const auto at = [=](int lane) { return (const Half*)&row_at(field, places[lane]) + half; };
    V both;
    asm("vmovupd %1, %x0\n\tvinsertf128 $1, %2, %0, %0" : "=x"(both) : "m"(*at(l)), "m"(*at(l + 2)));
    return both;
  };
  const V a = halves(0, 0), b = halves(1, 0), c = halves(0, 1), d = halves(1, 1);
  return {MIX(a, b, 0, L, 2, L + 2), MIX(a, b, 1, L + 1, 3, L + 3), MIX(c, d, 0, L, 2, L + 2),
          MIX(c, d, 1, L + 1, 3, L + 3)};
#else
  return columns_of([=](int l) -> Row { return row_at(field, places[l]); });
#endif
}

INLINE Columns load_rows(const Row* rows) {
  return columns_of([=](int l) -> Row { return rows[l]; });
}

INLINE Row row_of(const Columns& tiles, int l) {
  const V tile = l % 4 == 0 ? tiles.x : l % 4 == 1 ? tiles.y : l % 4 == 2 ? tiles.z : tiles.w;
#if L == 4
  return tile;
#else
  const int first = l / 4 * 4;
  return Row{tile[first], tile[first + 1], tile[first + 2], tile[first + 3]};
#endif
}

INLINE void store_rows(Row* rows, V x, V y, V z, V w) {
  const Columns tiles = transpose(x, y, z, w);
  EACH_LANE rows[l] = row_of(tiles, l);
}
