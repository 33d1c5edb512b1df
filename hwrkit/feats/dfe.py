"""Discriminative feature extraction.

LDA spreads all the classes apart, and so spends its directions on pairs that nobody confuses. This
tunes the projection, with a prototype for each class, so that each sample's own is the nearest.
"""

from collections.abc import Iterable

import numpy as np

from hwrkit.kernels.arrays import Array

SHARPNESS = 0.07  # of the softmax over half the squared distances
RATE, PROTOTYPE_RATE = 0.002, 0.01  # the size of a step's entries, which falls to 0
MOMENTUM, SQUARES_MOMENTUM = 0.9, 0.99


def tuned_projection(
    means: Array, dim: int, batches: Iterable[tuple[Array, Array]], steps: int
) -> Array:
    """Train a matrix that starts as the choice of the first `dim` features.

    `means` is (classes, features). Each of the `steps` batches is vectors and their classes.
    """
    matrix = _Adam(np.eye(means.shape[1], dim, dtype=np.float32))
    shifts = _Adam(np.zeros((len(means), dim), np.float32))
    for step, (vectors, classes) in enumerate(batches):
        points = vectors @ matrix.values
        prototypes = means @ matrix.values + shifts.values
        errors = points @ (SHARPNESS * prototypes.T)
        errors -= SHARPNESS / 2 * (prototypes**2).sum(axis=1)
        errors -= errors.max(axis=1, keepdims=True)
        np.exp(np.maximum(errors, -30, out=errors), out=errors)  # subnormal numbers are slow
        errors /= errors.sum(axis=1, keepdims=True)
        errors[np.arange(len(classes)), classes] -= 1
        of_prototypes = errors.T @ points - errors.sum(axis=0)[:, None] * prototypes
        of_matrix = vectors.T @ (errors @ prototypes) + means.T @ of_prototypes
        matrix.descend(of_matrix, RATE * (1 - step / steps))
        shifts.descend(of_prototypes, PROTOTYPE_RATE * (1 - step / steps))
    return matrix.values


class _Adam:
    """The Adam optimiser, with one scale for the whole array."""

    def __init__(self, values: Array) -> None:
        self.values = values
        self._momentum = np.zeros_like(values)
        self._squares = 0.0
        self._steps = 0

    def descend(self, gradient: Array, rate: float) -> None:
        self._steps += 1
        self._momentum += (1 - MOMENTUM) * (gradient - self._momentum)
        self._squares += (1 - SQUARES_MOMENTUM) * (float((gradient**2).mean()) - self._squares)
        spread = (self._squares / (1 - SQUARES_MOMENTUM**self._steps)) ** 0.5
        self.values -= rate / (spread + 1e-6) * self._momentum
