"""A model's first counts, from cutting each of its sequences into equal parts."""

import numpy as np

from hwrkit.feats.batch import Batch
from hwrkit.feats.zoning import overlaps
from hwrkit.kernels.arrays import Array, starts_of
from hwrkit.models.dhmm._hmms import STEPS


def add_equal_parts(features: Batch, classes: Array, chosen: Array, counts: Array) -> None:
    """Count the symbols of the `chosen` samples, by as many parts as there can be states."""
    _, streams, _, parts = counts.shape
    kept = np.repeat(chosen, features.lengths)
    samples, (stream, symbol, _) = (
        np.repeat(np.arange(len(features)), features.lengths)[kept],
        features.rows[kept].T,
    )
    sequences = samples * streams + stream
    lengths = np.bincount(sequences, minlength=1)
    places = np.arange(len(sequences)) - starts_of(lengths)[sequences]
    part = (2 * places + 1) * parts // (2 * lengths[sequences])
    np.add.at(counts, (classes[samples], stream, STEPS + symbol.astype(np.intp), part), 1)


def first_counts(by_part: Array, states: int, sequences: float) -> Array:
    """Make one model's table, from its table of `add_equal_parts`."""
    table = np.zeros(by_part.shape)
    parts = by_part.shape[1]
    # Sequences of like length hit the same parts and miss others, so neighbours are blended.
    blend = np.exp(-0.5 * (np.subtract.outer(np.arange(states), np.arange(states)) / 0.7) ** 2)
    table[:, :states] = (
        by_part
        @ (overlaps(parts, states) * parts / states).T
        @ (blend / blend.sum(axis=1, keepdims=True))
    )
    stays = max(by_part.sum() / states - sequences, 0.2 * sequences)
    table[:STEPS, :states] = [[stays], [0.9 * sequences], [0.1 * sequences]]
    return table
