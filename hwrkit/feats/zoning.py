"""Zoning features: a fixed count of numbers that sum up a sample's features, whatever their length.

The shortlist of the 2D-HMM and the outlier model both work on them.
"""

from functools import cache

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.kernels.arrays import Array

ZONES = 5  # along each axis


def grid_zones(rows: int) -> int:
    """Count the zones of a grid that has so many rows of windows."""
    return min(ZONES, rows) * ZONES


def grid_zoning(features: Batch, rows: int, dim: int) -> Array:
    """Average the first `dim` features in each zone of a grid, as (samples, zones * dim).

    The batch remembers them, since each iteration of training asks again.
    """
    if dim not in features.zonings:
        features.zonings[dim] = _zone_means(features, rows, dim).astype(np.float32)  # is exact
    return features.zonings[dim].astype(np.float64)


def _zone_means(features: Batch, rows: int, dim: int) -> Array:
    zoning = np.empty((len(features), grid_zones(rows) * dim))
    lengths = features.lengths
    for length in np.unique(lengths).tolist():
        chosen = np.flatnonzero(lengths == length)
        if len(chosen) == len(features):
            grids = features.rows.reshape(len(chosen), length, -1)[..., :dim]
        else:
            grids = features.rows[features.starts[chosen, None] + np.arange(length), :dim]
        weights = zone_weights(rows, length // rows, min(ZONES, rows), ZONES)
        zoning[chosen] = (weights @ grids).reshape(len(chosen), -1)
    return coarse(zoning)


def image_zoning(images: Array) -> Array:
    """Average each image over at most 8 x 8 zones."""
    weights = overlaps(images.shape[1], min(images.shape[1], 8))
    return coarse((weights @ images @ weights.T).reshape(len(images), -1))


def histograms(features: Batch, items: Array, kinds: int) -> Array:
    """Compute the root of how often each sample has each kind of item, which evens out their
    variances.
    """
    places = np.repeat(np.arange(len(features)) * kinds, features.lengths) + items
    return coarse(np.sqrt(np.bincount(places, minlength=len(features) * kinds))).reshape(-1, kinds)


def coarse(values: Array) -> Array:
    """Round values to a coarse grid.

    On this grid their sums and products are exact, and so the same for any split into jobs.
    """
    return np.rint(values * 256) / 256


def overlaps(items: int, zones: int) -> Array:
    """Make the (zones, items) weights that give each of some equal zones the mean of the items that
    it covers.
    """
    edges = np.linspace(0, items, zones + 1)[:, None] - np.arange(items)
    return np.diff(edges.clip(0, 1), axis=0) * zones / items


@cache
def zone_weights(rows: int, columns: int, down: int, across: int) -> Array:
    """Make the (zones, windows) weights for a grid that is cut into so many zones, both column by
    column.
    """
    return np.kron(overlaps(columns, across), overlaps(rows, down)).astype(np.float32)
