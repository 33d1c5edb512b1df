"""Logistic regression with a prior, for the few weights of a calibration."""

import numpy as np

from hwrkit.kernels.arrays import Array


def logistic(odds: Array) -> Array:
    """Turn log odds into probabilities."""
    return np.exp(-np.logaddexp(0, -odds))


def logit(probabilities: Array) -> Array:
    """Turn probabilities into finite log odds."""
    safe = probabilities.clip(1e-12, 1 - 1e-12)
    return np.log(safe / (1 - safe))


def fit_logistic(
    inputs: Array, truth: Array, shares: Array | float, prior: Array, ridge: Array
) -> Array:
    """Fit the weights of a logistic regression on (samples, n) inputs.

    Samples count by `shares`, and `ridge` pulls to `prior`.
    """
    weights = prior
    for _ in range(60):  # Newton's method, in short steps
        expected = logistic(inputs @ weights)
        slope = inputs.T @ (shares * (truth - expected)) - ridge * (weights - prior)
        curve = inputs.T * (shares * expected * (1 - expected)) @ inputs + np.diag(ridge)
        step = np.linalg.solve(curve, slope)
        weights = weights + step / max(abs(step).max() / 0.5, 1)
    return weights
