"""The best labels of each sample."""

from collections.abc import Mapping, Sequence

import numpy as np

from hwrkit.document.elements import Guess
from hwrkit.kernels._ranking import best_classes
from hwrkit.kernels.arrays import Array

REJECTED = "<reject>"


def rank_guesses(
    labels: Sequence[str],
    probabilities: Array,
    scores: Array,
    count: int,
    thresholds: Sequence[float] | None,
) -> list[list[Guess]]:
    """Rank the labels of each sample.

    Below its class's threshold, a sample's guesses follow one that says so.
    """
    ranking = best_classes(scores, count)
    confidences = probabilities[np.arange(len(ranking))[:, None], ranking].tolist()
    rankings = []
    for classes, shares in zip(ranking.tolist(), confidences, strict=True):
        guesses = [
            Guess(labels[index], share) for index, share in zip(classes, shares, strict=True)
        ]
        if thresholds and shares[0] < thresholds[classes[0]]:
            guesses = [Guess(REJECTED, shares[0]), *guesses][:count]
        rankings.append(guesses)
    return rankings


def alternatives_of(confidence: float, gaps: Mapping[str, float]) -> tuple[Guess, ...]:
    """Turn the rivals of a text into guesses.

    Rivals get their odds against the best text, within what that leaves of 1.
    """
    odds = np.exp(-np.array(list(gaps.values())))
    scale = min(confidence, (1 - confidence) / max(odds.sum(), 1e-12))
    return tuple(map(Guess, gaps, (scale * odds).tolist()))
