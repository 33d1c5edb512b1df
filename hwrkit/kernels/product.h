/* The one matrix product behind every kernel: out = rows x panel, a tile of registers at a time. */
#pragma once

#include <stddef.h>
#include <string.h>

#include "hwrkit/kernels/simd.h"

/* Inlined with constant arguments, so that the sums stay in registers and no branch is left. */
#define SPECIALISED static inline __attribute__((always_inline))

/* 12 sums, 2 vectors of the panel and a broadcast value fit the 16 registers of AVX2. */
enum { TILE_ROWS = 6, STRIP = 2 * LANES };

typedef enum { FLOATS, PAIRS, FUSED_PAIRS, QUADS } Kind;

typedef struct {
    const float *rows; /* (count, depth) */
    const float *panel; /* (depth, panel_stride) */
    float *out; /* (count, out_stride) */
    ptrdiff_t depth, panel_stride, out_stride;
} Product;

/* Where the entries of `rows` lie. With `starts`, which are in bytes, they may overlap. */
typedef enum { DENSE, STARTS_OF_ROWS, STARTS_OF_DEPTHS } Order;

SPECIALISED void multiply_tile(
    Product p, Order order, const int32_t *starts, int height, int width, Kind kind
) {
    vec sums[TILE_ROWS][2] = {0};
    bit_vec whole_sums[TILE_ROWS][2] = {0};
    const char *rows[TILE_ROWS];
    for (int r = 0; kind == QUADS && r < height; r++)
        for (int v = 0; v < width; v++)
            whole_sums[r][v] = (bit_vec)load(p.panel + p.depth * p.panel_stride + v * LANES);
    for (int r = 0; r < height; r++)
        rows[r] = order == STARTS_OF_ROWS ? (const char *)p.rows + starts[r]
                                          : (const char *)(p.rows + r * (order == DENSE ? p.depth : 1));
    for (ptrdiff_t d = 0; d < p.depth; d++) {
        if (order == DENSE) __builtin_prefetch(p.rows + 2 * TILE_ROWS * p.depth + height * d);
        ptrdiff_t place = order == STARTS_OF_DEPTHS ? starts[d] : d * (ptrdiff_t)sizeof(float);
        for (int r = 0; r < height; r++)
            for (int v = 0; v < width; v++) {
                vec column = load(p.panel + d * p.panel_stride + v * LANES);
                union { float value; uint32_t pair; } entry;
                memcpy(&entry, rows[r] + place, sizeof entry);
                bit_vec a = entry.pair + (bit_vec){0}, b = (bit_vec)column;
                if (kind == FLOATS) sums[r][v] += entry.value * column;
                else if (kind == PAIRS) whole_sums[r][v] += pair_products(a, b);
                else if (kind == QUADS) whole_sums[r][v] = fused_quad_products(whole_sums[r][v], a, b);
                else whole_sums[r][v] = fused_pair_products(whole_sums[r][v], a, b);
            }
    }
    for (int r = 0; r < height; r++)
        for (int v = 0; v < width; v++)
            store(p.out + r * p.out_stride + v * LANES,
                  kind == FLOATS ? sums[r][v] : __builtin_convertvector((int_vec)whole_sums[r][v], vec));
}

SPECIALISED void multiply_rows(
    Product p, Order order, const int32_t *starts, ptrdiff_t count, int width, Kind kind
) {
    for (; count >= TILE_ROWS; count -= TILE_ROWS) {
        multiply_tile(p, order, starts, TILE_ROWS, width, kind);
        if (order == STARTS_OF_ROWS) starts += TILE_ROWS;
        else p.rows += TILE_ROWS * (order == DENSE ? p.depth : 1);
        p.out += TILE_ROWS * p.out_stride;
    }
    switch (count) {
        case 1: multiply_tile(p, order, starts, 1, width, kind); break;
        case 2: multiply_tile(p, order, starts, 2, width, kind); break;
        case 3: multiply_tile(p, order, starts, 3, width, kind); break;
        case 4: multiply_tile(p, order, starts, 4, width, kind); break;
        case 5: multiply_tile(p, order, starts, 5, width, kind); break;
    }
}

SPECIALISED void multiply_strips(
    Product p, Order order, const int32_t *starts, ptrdiff_t count, ptrdiff_t columns, Kind kind
) {
    for (; columns > LANES; columns -= STRIP, p.panel += STRIP, p.out += STRIP)
        multiply_rows(p, order, starts, count, 2, kind);
    if (columns > 0) multiply_rows(p, order, starts, count, 1, kind);
}

/* `count` rows times `columns` of the panel. Reads and writes up to the next whole vector. */
static void multiply(Product p, ptrdiff_t count, ptrdiff_t columns) {
    multiply_strips(p, DENSE, NULL, count, columns, FLOATS);
}

/* The same, where the rows and the panel hold pairs of 16-bit integers in place of floats. */
static void multiply_pairs(Product p, ptrdiff_t count, ptrdiff_t columns) {
    if (HAS_VNNI) multiply_strips(p, DENSE, NULL, count, columns, FUSED_PAIRS);
    else multiply_strips(p, DENSE, NULL, count, columns, PAIRS);
}

/* The same again, for the patches of a convolution, which need not be copied out as rows. */
__attribute__((nonnull, noinline))
static void multiply_patches(Product p, const int32_t *starts, ptrdiff_t count, ptrdiff_t columns) {
    if (HAS_VNNI) multiply_strips(p, STARTS_OF_ROWS, starts, count, columns, FUSED_PAIRS);
    else multiply_strips(p, STARTS_OF_ROWS, starts, count, columns, PAIRS);
}

/* The same for quads, and only if HAS_VNNI. The sums start from one more row of the panel. */
__attribute__((nonnull, noinline))
static void multiply_quad_patches(
    Product p, const int32_t *starts, ptrdiff_t count, ptrdiff_t columns
) {
    multiply_strips(p, STARTS_OF_ROWS, starts, count, columns, QUADS);
}

/* For pairs again, with the patches transposed: `starts` has one for each step of the depth. */
__attribute__((nonnull, noinline))
static void multiply_transposed_patches(
    Product p, const int32_t *starts, ptrdiff_t count, ptrdiff_t columns
) {
    if (HAS_VNNI) multiply_strips(p, STARTS_OF_DEPTHS, starts, count, columns, FUSED_PAIRS);
    else multiply_strips(p, STARTS_OF_DEPTHS, starts, count, columns, PAIRS);
}
