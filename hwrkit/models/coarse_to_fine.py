"""Scores when a quick first pass has chosen the classes for the real scorer.

A class that was cut has no score, so it gets the nearest thing to minus infinity that sums can
bear: CUT, less its distance from the best in the first pass. Its probability is exactly 0, no
other evidence lifts it over a class that was scored, and such classes keep their order.
"""

import numpy as np

from hwrkit.kernels.arrays import Array

CUT = -1e12


def with_cut_classes(rough: Array, candidates: Array, exact: Array) -> Array:
    """Merge the scores of the two passes.

    `rough` is (samples, classes). The other two are (samples, some), with -inf for no score.
    """
    scores = np.add(rough, CUT - rough.max(axis=1, keepdims=True).astype(np.float64))
    samples, places = np.nonzero(exact > -np.inf)
    scores[samples, candidates[samples, places]] = exact[samples, places]
    return scores


def is_cut(scores: Array) -> Array:
    """Tell which classes the first pass cut. The scores may have had other evidence added."""
    return scores < CUT / 2
