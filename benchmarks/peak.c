/* As many multiply-adds of 16-bit integers as a core can do, with every value in a register. */
#include "hwrkit/kernels/simd.h"

enum { SUMS = 12 };

#define KEEP(v) __asm__ volatile("" : "+" REGISTER(v))
#ifdef __x86_64__
#define REGISTER "v"
#else
#define REGISTER "w"
#endif

/* Returns how many it did. */
long multiply_adds(long rounds) {
    bit_vec sums[SUMS] = {0}, a = {1}, b = {1};
    int fuses = HAS_VNNI;
    for (long round = 0; round < rounds; round++) {
#pragma GCC unroll 12
        for (int i = 0; i < SUMS; i++) {
            KEEP(a); /* so that the product is not computed only once */
            if (fuses) sums[i] = fused_pair_products(sums[i], a, b);
            else sums[i] += pair_products(a, b);
            KEEP(sums[i]);
        }
    }
    return rounds * SUMS * 2 * LANES;
}
