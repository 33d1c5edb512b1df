"""Thresholds of confidence, one for each class, for a wanted error among the accepted samples."""

import numpy as np

from hwrkit.confidence.logistic import logistic, logit
from hwrkit.kernels.arrays import Array

_STIFFNESS = 4.0  # keeps the threshold of a class with few dev errors near the common one


def fit_thresholds(
    confidences: Array, guesses: Array, right: Array, classes: int, error: float
) -> Array:
    """Fit each class's threshold of rejection.

    The most samples are accepted when each class stops at the same true chance of an error.

    So each class gets the offset to its log odds that fits its errors, and all share one cut.
    """
    odds = logit(confidences)
    offsets = np.zeros(classes)
    for _ in range(10):  # Newton's method
        expected = logistic(odds + offsets[guesses])
        slope = np.bincount(guesses, right - expected, classes) - _STIFFNESS * offsets
        curve = np.bincount(guesses, expected * (1 - expected), classes) + _STIFFNESS
        offsets += (slope / curve).clip(-1, 1)
    adjusted = odds + offsets[guesses]
    rejected, errors = rejection_curve(adjusted, right)
    if not (within := np.flatnonzero(errors <= error)).size:
        return np.ones(classes)
    cut = np.sort(adjusted)[round(rejected[within[0]] * len(right))]
    return logistic(cut - offsets - 1e-6)


def rejection_curve(confidences: Array, right: Array) -> tuple[Array, Array]:
    """Compute the share rejected and the error among the rest, for each rising threshold."""
    order = np.argsort(confidences, kind="stable")
    _, first = np.unique(confidences[order], return_index=True)
    wrong_from = np.cumsum(~right[order][::-1])[::-1]
    return first / len(order), wrong_from[first] / (len(order) - first)
