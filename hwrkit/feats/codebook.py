"""Vector quantisation by k-means."""

import numpy as np

from hwrkit.feats._affine import affine_map
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import thread_count

ITERATIONS = 20
_CHUNK = 4096  # rows whose distances stay in cache


def nearest(vectors: Array, centres: Array) -> Array:
    """Find the index of the nearest centre to each row."""
    matrix = centres.T
    offset = -0.5 * (centres * centres).sum(axis=1)
    parts = np.split(np.ascontiguousarray(vectors), range(_CHUNK, len(vectors), _CHUNK))
    return np.concatenate(
        [affine_map(part, matrix, offset, thread_count()).argmax(axis=1) for part in parts]
    )


def fit_codebook(vectors: Array, size: int, generator: np.random.Generator) -> Array:
    """Fit a float32 (size, dim) codebook by k-means.

    With fewer distinct rows than that, some centres repeat.
    """
    distinct = np.unique(vectors, axis=0)
    centres: Array = np.resize(generator.permutation(distinct), (size, vectors.shape[1]))
    columns = np.ascontiguousarray(vectors.T)
    for _ in range(ITERATIONS):
        codes = nearest(vectors, centres)
        counts = np.bincount(codes, minlength=size)
        sums = np.transpose([np.bincount(codes, column, size) for column in columns])
        centres[counts > 0] = sums[counts > 0] / counts[counts > 0, None]
    return centres
