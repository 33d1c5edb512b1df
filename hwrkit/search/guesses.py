"""The best labels of each sample."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hwrkit.kernels._ranking import best_classes
from hwrkit.kernels.arrays import Array

REJECTED = "<reject>"


class Guess(NamedTuple):
    """A label, and the chance that it is right."""

    label: str
    confidence: float


def rank_guesses(
    labels: Sequence[str],
    probabilities: Array,
    scores: Array,
    count: int,
    thresholds: Sequence[float] | None,
) -> list[list[Guess]]:
    """Below its class's threshold, a sample's guesses follow one that says so."""
    ranking = best_classes(scores, count)
    confidences, rankings = probabilities[np.arange(len(ranking))[:, None], ranking].tolist(), []
    for classes, shares in zip(ranking.tolist(), confidences, strict=True):
        guesses = [
            Guess(labels[index], share) for index, share in zip(classes, shares, strict=True)
        ]
        if thresholds and shares[0] < thresholds[classes[0]]:
            guesses = [Guess(REJECTED, shares[0]), *guesses][:count]
        rankings.append(guesses)
    return rankings
