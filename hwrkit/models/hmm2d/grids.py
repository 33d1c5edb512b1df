"""Whole-batch operations on grids of blocks."""

import math

import numpy as np

from hwrkit.feats.batch import Batch, block_places
from hwrkit.kernels.arrays import Array, starts_of


def equal_parts(index: Array, length: Array | int, parts: Array | int) -> Array:
    """Find which of `parts` equal parts of a line holds the centre of its `index`-th item."""
    part: Array = (2 * index + 1) * parts // (2 * length)
    return part


def stretched(features: Batch, rows: int, columns: int) -> Batch:
    """Repeat the columns of each grid that has fewer than `columns`."""
    widths = features.lengths // rows
    if widths.min() >= columns:
        return features
    wanted = np.maximum(widths, columns)
    samples, row, column = block_places(wanted * rows, rows)
    source = equal_parts(column, wanted[samples], widths[samples])
    return Batch(
        features.rows[features.starts[samples] + source * rows + row], starts_of(wanted * rows)
    )


def unpooled(pooled: Batch, lengths: Array, rows: int, pool: int) -> Batch:
    """Give each block of grids with these `lengths` the value of its square of `pool` by `pool`."""
    samples, row, column = block_places(lengths, rows)
    places = pooled.starts[samples] + column // pool * math.ceil(rows / pool) + row // pool
    return Batch(pooled.rows[places], starts_of(lengths))


def equal_alignment(lengths: Array, rows: int, state_rows: int, state_columns: int) -> Array:
    """Find the state of each window, if the states share the grid out evenly."""
    samples, row, column = block_places(lengths, rows)
    across = equal_parts(column, lengths[samples] // rows, state_columns)
    return (equal_parts(row, rows, state_rows) * state_columns + across).astype(np.int32)
