"""Weigh the log posteriors of several models."""

from collections.abc import Sequence
from typing import NamedTuple, Protocol

import numpy as np

from hwrkit.confidence.calibration import Calibration
from hwrkit.errors import HwrkitError
from hwrkit.feats.cleaning.shared_samples import SharedSamples
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array

# No member can rule a class out alone.
FLOOR = -25.0
_STIFFNESS = 20.0  # keeps the weights near equal where dev has few errors


class Member(Protocol):
    """All that a fusion asks of a model."""

    def log_posteriors(self, samples: Sequence[Sample]) -> Array:
        """Compute (samples, classes) log posteriors, in natural logs."""


class Fusion(NamedTuple):
    """The members after the first, which is the scorer of the model that holds the fusion."""

    others: tuple[Member, ...]
    weights: tuple[float, ...]  # the first is for the model's own scorer
    own_scale: float  # of the first member's softmax

    def scores(self, own: Array, samples: Sequence[Sample] | None, cascade: float | None) -> Array:
        """Fuse the members' (samples, classes) scores.

        Where the first member's posterior is over `cascade`, it stands.
        """
        if samples is None:
            raise HwrkitError(
                "each member of a fused model has its own features. Give it a data directory."
            )
        scores = Calibration(self.own_scale).log_posteriors(own)
        unsure = np.flatnonzero(np.exp(scores.max(axis=1)) <= (1 if cascade is None else cascade))
        if len(unsure):
            hard = SharedSamples.of(samples).take(unsure.tolist())
            posteriors = [scores[unsure], *(member.log_posteriors(hard) for member in self.others)]
            scores[unsure] = np.tensordot(self.weights, np.maximum(posteriors, FLOOR), 1)
        return scores


def fit_weights(posteriors: Array, classes: Array) -> Array:
    """Fit the weights that minimise the cross-entropy of the sum of (members, samples, classes)."""
    evidence = np.moveaxis(posteriors[:, classes >= 0].clip(FLOOR).astype(np.float64), 0, -1)
    right = evidence[np.arange(len(evidence)), classes[classes >= 0]]
    members = len(posteriors)
    weights = equal = np.full(members, 1.2 / members)
    for _ in range(30):  # Newton's method
        logits = evidence @ weights
        shares = np.exp(logits - np.logaddexp.reduce(logits, axis=1, keepdims=True))
        expected = np.einsum("nc,ncm->nm", shares, evidence)
        curve = (
            np.einsum("nc,ncm,nck->mk", shares, evidence, evidence, optimize=True)
            - expected.T @ expected
        )
        slope = (right - expected).sum(axis=0) - _STIFFNESS * members * (weights - equal)
        step = np.linalg.solve(curve + _STIFFNESS * members * np.eye(members), slope)
        weights = np.maximum(weights + step.clip(-0.1, 0.1), 0)
    return weights
