/* A vector of floats as wide as the instruction set that this build is for. */
#pragma once

#include <stdint.h>
#if defined(__SSE2__)
#include <immintrin.h>
#elif defined(__aarch64__)
#include <arm_neon.h>
#endif

#ifndef LANES
#if defined(__AVX512F__)
#define LANES 16
#elif defined(__AVX2__)
#define LANES 8
#else
#define LANES 4
#endif
#endif

typedef float vec __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef int32_t int_vec __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef uint32_t bit_vec __attribute__((vector_size(4 * LANES), aligned(4), may_alias));
typedef double doubles __attribute__((vector_size(4 * LANES), aligned(8), may_alias));
typedef uint64_t word_vec __attribute__((vector_size(4 * LANES), aligned(1), may_alias));

#define ROUNDER 12582912.0f /* 1.5 * 2 ** 23: adding it leaves the nearest integer in the low bits */

static inline vec load(const float *values) { return *(const vec *)values; }
static inline void store(float *values, vec v) { *(vec *)values = v; }
static inline word_vec load_words(const void *bytes) { return *(const word_vec *)bytes; }
static inline vec splat(float value) { return value - (vec){0}; }

enum { DOUBLES = LANES / 2 };
static inline doubles load_doubles(const double *values) { return *(const doubles *)values; }
static inline void store_doubles(double *values, doubles v) { *(doubles *)values = v; }
static inline doubles splat_doubles(double value) { return value - (doubles){0}; }

static inline doubles larger(doubles a, doubles b) {
    word_vec first = (word_vec)(a > b);
    return (doubles)((first & (word_vec)a) | (~first & (word_vec)b));
}

/* The lanes from `first` on, of `low` and then `high`. A load across two fresh stores would stall. */
#if LANES == 16
#define FROM(n) n, n + 1, n + 2, n + 3, n + 4, n + 5, n + 6, n + 7
#elif LANES == 8
#define FROM(n) n, n + 1, n + 2, n + 3
#else
#define FROM(n) n, n + 1
#endif
#ifdef __clang__
#define lanes_from(low, high, first) __builtin_shufflevector(low, high, FROM(first))
#else
#define lanes_from(low, high, first) __builtin_shuffle(low, high, (word_vec){FROM(first)})
#endif

/* A pair is two 16-bit integers in one lane. Both values must fit. */
static inline vec rounded_pairs(vec low, vec high) {
    return (vec)(((bit_vec)(low + ROUNDER) & 0xffff) | (bit_vec)(high + ROUNDER) << 16);
}

/* In each lane, low * low + high * high: twice the products that a multiply of floats does. */
static inline bit_vec pair_products(bit_vec a, bit_vec b) {
#if LANES == 16 && defined(__AVX512BW__)
    return (bit_vec)_mm512_madd_epi16((__m512i)a, (__m512i)b);
#elif LANES == 8 && defined(__AVX2__)
    return (bit_vec)_mm256_madd_epi16((__m256i)a, (__m256i)b);
#elif LANES == 4 && defined(__SSE2__)
    return (bit_vec)_mm_madd_epi16((__m128i)a, (__m128i)b);
#elif LANES == 4 && defined(__aarch64__)
    int16x8_t first = (int16x8_t)a, second = (int16x8_t)b;
    return (bit_vec)vpaddq_s32(vmull_s16(vget_low_s16(first), vget_low_s16(second)),
                               vmull_high_s16(first, second));
#else
    int_vec lows = ((int_vec)(a << 16) >> 16) * ((int_vec)(b << 16) >> 16);
    return (bit_vec)lows + (bit_vec)(((int_vec)a >> 16) * ((int_vec)b >> 16));
#endif
}

/* VNNI adds integer products to sums in one instruction. Most processors with AVX-512 have it, and
   recent ones without. The latter's encoding needs a recent compiler. */
#if LANES == 16 && defined(__AVX512BW__)
#define HAS_VNNI __builtin_cpu_supports("avx512vnni")
#define VNNI(name, sums, a, b) __asm__(name " %2, %1, %0" : "+v"(sums) : "v"(a), "v"(b))
#elif LANES == 8 && defined(__AVX2__) && __GNUC__ >= 12
#define HAS_VNNI __builtin_cpu_supports("avxvnni")
#define VNNI(name, sums, a, b) __asm__("%{vex%} " name " %2, %1, %0" : "+x"(sums) : "x"(a), "x"(b))
#else
#define HAS_VNNI 0
#define VNNI(name, sums, a, b) __builtin_trap()
#endif

/* sums + pair_products(a, b). Only if HAS_VNNI. */
static inline bit_vec fused_pair_products(bit_vec sums, bit_vec a, bit_vec b) {
    VNNI("vpdpwssd", sums, a, b);
    return sums;
}

/* The same for quads, which are four bytes in one lane: unsigned in a, and signed in b. */
static inline bit_vec fused_quad_products(bit_vec sums, bit_vec a, bit_vec b) {
    VNNI("vpdpbusd", sums, a, b);
    return sums;
}

/* Where a is NaN, b. */
static inline vec vmax(vec a, vec b) {
#if LANES == 16 && defined(__AVX512F__)
    return _mm512_max_ps(a, b);
#elif LANES == 8 && defined(__AVX2__)
    return _mm256_max_ps(a, b);
#elif LANES == 4 && defined(__SSE2__)
    return _mm_max_ps(a, b);
#elif LANES == 4 && defined(__aarch64__)
    return vmaxnmq_f32(a, b);
#else
    int_vec first = a > b;
    return (vec)((first & (int_vec)a) | (~first & (int_vec)b));
#endif
}

/* `values` where `test` is above 0, and 0 elsewhere. */
static inline vec lanes_where_positive(vec test, vec values) {
    return (vec)((test > 0) & (int_vec)values);
}

/* Bit i is set where a <= b in lane i. */
static inline uint64_t lanes_at_most(vec a, vec b) {
#if LANES == 16 && defined(__AVX512F__)
    return _mm512_cmp_ps_mask(a, b, _CMP_LE_OQ);
#elif LANES == 8 && defined(__AVX2__)
    return _mm256_movemask_ps((__m256)(a <= b));
#elif LANES == 4 && defined(__SSE2__)
    return _mm_movemask_ps((__m128)(a <= b));
#elif LANES == 4 && defined(__aarch64__)
    return vaddvq_u32(vcleq_f32(a, b) & (uint32x4_t){1, 2, 4, 8});
#else
    uint64_t bits = 0;
    for (int i = 0; i < LANES; i++) bits |= (uint64_t)(a[i] <= b[i]) << i;
    return bits;
#endif
}

static inline vec lane_numbers(void) {
    static const float numbers[16] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(numbers);
}

static inline float sum_lanes(vec v) {
#if LANES == 16 && defined(__AVX512F__)
    return _mm512_reduce_add_ps(v);
#else
    float total = 0;
    for (int i = 0; i < LANES; i++) total += v[i];
    return total;
#endif
}

static inline float max_lanes(vec v) {
#if LANES == 16 && defined(__AVX512F__)
    return _mm512_reduce_max_ps(v);
#else
    float most = v[0];
    for (int i = 1; i < LANES; i++) most = v[i] > most ? v[i] : most;
    return most;
#endif
}

/* To the nearest 16-bit integers, which must hold them. */
static inline void store_rounded(int16_t *out, vec v) {
    typedef int16_t shorts __attribute__((vector_size(2 * LANES), aligned(2), may_alias));
#if LANES == 8 && defined(__AVX2__)
    __m256i whole = _mm256_cvtps_epi32(v);
    *(shorts *)out = (shorts)_mm_packs_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1));
#else
    *(shorts *)out = __builtin_convertvector((int_vec)(v + ROUNDER), shorts);
#endif
}

/* To the nearest integers plus BYTE_ZERO, which unsigned bytes must hold. */
enum { BYTE_ZERO = 128 };
static inline void store_bytes(uint8_t *out, vec v) {
#if LANES == 16 && defined(__AVX512F__)
    _mm_storeu_si128((__m128i *)out, _mm512_cvtepi32_epi8((__m512i)(v + (ROUNDER + BYTE_ZERO))));
#elif LANES == 8 && defined(__AVX2__)
    __m256i whole = _mm256_cvtps_epi32(v + (float)BYTE_ZERO);
    __m128i shorts = _mm_packs_epi32(_mm256_castsi256_si128(whole), _mm256_extracti128_si256(whole, 1));
    _mm_storel_epi64((__m128i *)out, _mm_packus_epi16(shorts, shorts));
#else
    for (int i = 0; i < LANES; i++) out[i] = (uint8_t)((int_vec)(v + (ROUNDER + BYTE_ZERO)))[i];
#endif
}

static inline vec vabs(vec v) { return (vec)((int_vec)v & 0x7fffffff); }

static inline vec vmin(vec a, vec b) {
#if LANES == 16 && defined(__AVX512F__)
    return _mm512_min_ps(a, b);
#elif LANES == 8 && defined(__AVX2__)
    return _mm256_min_ps(a, b);
#else
    return -vmax(-a, -b);
#endif
}

/* 2 ** x for x <= 0, within 1e-5 of the value. Never below 2 ** -60, so never subnormal. */
static inline vec vexp2(vec x) {
    x = vmax(x, splat(-60.0f));
    vec shifted = x + ROUNDER, r = x - (shifted - ROUNDER);
    vec p = 1.0f + r * (0.69312420f + r * (0.24022349f + r * (0.05590643f + r * 0.00967101f)));
    return (vec)((int_vec)p + ((int_vec)shifted << 23));
}

/* log2(x) for normal x > 0, within 1e-6. */
static inline vec vlog2(vec x) {
    /* x = m * 2 ** e with m near 1, and log(m) = 2 artanh((m - 1) / (m + 1)). */
    int_vec e = ((int_vec)x - 0x3f3504f3) >> 23;
    vec m = (vec)((int_vec)x - (e << 23)), z = (m - 1.0f) / (m + 1.0f), zz = z * z;
    vec series = 2.88539008f + zz * (0.96179669f + zz * (0.57707802f + zz * 0.41219858f));
    return __builtin_convertvector(e, vec) + z * series;
}
