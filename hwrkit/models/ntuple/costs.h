/* The costs of 16 classes in one vector. A cost is -log2(probability), in 1/32 of a bit. */
#pragma once

#include <stdint.h>

#include "hwrkit/kernels/simd.h"

enum { GROUP = 16, COST_PER_CODE = 4, NO_ENTRY = 255 };

typedef uint8_t codes __attribute__((vector_size(GROUP), aligned(1), may_alias));
typedef int16_t costs __attribute__((vector_size(2 * GROUP), aligned(2), may_alias));

#define CHOOSE(mask, yes, no) (((mask) & (yes)) | (~(mask) & (no)))

/* Compilers make several instructions of each portable form. */
#if defined(__AVX2__)
#define LOAD_CODES(bytes) ((costs)_mm256_cvtepu8_epi16(_mm_loadu_si128((const __m128i *)(bytes))))
#define LOWER(a, b) ((costs)_mm256_min_epi16((__m256i)(a), (__m256i)(b)))
#elif defined(__aarch64__)
typedef union { costs whole; int16x8_t halves[2]; } split_costs;
static inline costs lower_costs(costs a, costs b) {
    split_costs first = {a}, second = {b};
    for (int i = 0; i < 2; i++) first.halves[i] = vminq_s16(first.halves[i], second.halves[i]);
    return first.whole;
}
static inline costs widened_codes(uint8x16_t bytes) {
    split_costs wide = {.halves = {(int16x8_t)vmovl_u8(vget_low_u8(bytes)), (int16x8_t)vmovl_high_u8(bytes)}};
    return wide.whole;
}
#define LOAD_CODES(bytes) widened_codes(vld1q_u8(bytes))
#define LOWER(a, b) lower_costs(a, b)
#else
#define LOAD_CODES(bytes) __builtin_convertvector(*(const codes *)(bytes), costs)
#define LOWER(a, b) CHOOSE((a) < (b), a, b)
#endif

/* Add one tuple's cost in each class to `totals`. `left` and `right` hold a code for each class,
 * `stride` apart from one mixture to the next. An entry of `exact` overrides the mixtures. */
static inline void add_tuple_cost(
    const uint8_t *left, const uint8_t *right, int mixtures, long stride, const uint8_t *floor,
    const uint8_t *exact, int32_t *restrict totals
) {
    costs limit = LOAD_CODES(floor) * COST_PER_CODE, entry = LOAD_CODES(exact), far = (costs){0} + 256;
    costs sum = limit;
    if (mixtures) sum = (LOAD_CODES(left) + LOAD_CODES(right)) * COST_PER_CODE;
    for (int m = 1; m < mixtures; m++) {
        /* log2(1 + 2 ** -d) is within 0.025 of (1 - d / 8) ** 4, for a gap of d bits up to 8. */
        costs term = (LOAD_CODES(left + m * stride) + LOAD_CODES(right + m * stride)) * COST_PER_CODE;
        costs lower = LOWER(term, sum), gap = term + sum - 2 * lower;
        costs near = (far - LOWER(gap, far)) >> 1, square = (near * near + 64) >> 7;
        sum = lower - ((square * square + 256) >> 9);
    }
    sum = CHOOSE(entry == NO_ENTRY, LOWER(sum, limit), entry * COST_PER_CODE);
    for (int i = 0; i < GROUP; i++) totals[i] += sum[i];
}
