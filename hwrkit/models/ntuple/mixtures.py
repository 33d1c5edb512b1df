"""Fit P(row, column) = sum over m of P(row, m) * P(column | m), by EM."""

import numpy as np

from hwrkit.kernels.arrays import Array

_TINY = 1e-30

Mixtures = tuple[Array, Array]  # P(row, m) and P(column | m)


def first_mixtures(table: Array, mixtures: int, seed: int) -> Mixtures:
    """Make a start for EM, from noise and the table's heaviest rows."""
    generator, (rows, columns) = np.random.default_rng(seed), table.shape
    left = generator.uniform(0.5, 1.5, (rows, mixtures))
    right = generator.uniform(0.5, 1.5, (columns, mixtures))
    # Starting each mixture near one of the heaviest rows saves most of the iterations.
    heaviest = table[np.argsort(-table.sum(axis=1), kind="stable")[:mixtures]].T
    right /= right.sum(axis=0)
    right[:, : heaviest.shape[1]] += heaviest / np.maximum(heaviest.sum(axis=0), _TINY)
    return left, right / right.sum(axis=0)


def em_step(table: Array, mixtures: Mixtures, ignored: Array | None = None) -> Mixtures:
    """Take one step of EM.

    The posterior of m is left * right / (left @ right.T), which makes the paper's equations 13 and
    14 matrix products. `ignored` indexes entries that count as missing data.
    """
    left, right = mixtures
    ratio = table / (left @ right.T)
    if ignored is not None:
        ratio.ravel()[ignored] = 1
    left, right = (
        np.maximum(part, _TINY) for part in (left * (ratio @ right), right * (ratio.T @ left))
    )
    return left, right / right.sum(axis=0)


def improved(
    table: Array, mixtures: Mixtures, steps: int, ignored: Array | None = None
) -> Mixtures:
    """Take so many steps of EM, which pass over the `ignored` entries."""
    for _ in range(steps if mixtures[0].size else 0):
        mixtures = em_step(table, mixtures, ignored)
    return mixtures
