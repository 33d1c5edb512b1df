"""Turn class scores into probabilities, with what dev data says about them.

probability = softmax(scale * scores) * the chance that the sample is of any known class
"""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np

from hwrkit.confidence.contenders import Contenders
from hwrkit.confidence.intervals import NO_EXPECTATION, wilson_interval
from hwrkit.confidence.logistic import fit_logistic
from hwrkit.confidence.rejection import fit_thresholds
from hwrkit.config.options import Between
from hwrkit.kernels._ranking import softmax
from hwrkit.kernels.arrays import Array, require
from hwrkit.models.coarse_to_fine import is_cut

_LOG_SCALE_RANGE = (-14.0, 7.0)
_LOSS_OF_A_CUT = 25.0  # nats
SCRIBBLE_SHARE = 0.1  # of the dev samples' weight
_Number = Annotated[float, Between(-1e30, 1e30)]
_Share = Annotated[float, Between(0, 1)]


@dataclass(frozen=True)
class Calibration:
    """The defaults serve a model that had no dev data."""

    scale: Annotated[float, Between(1e-9, 1e9)] = 0.1
    doubt: tuple[_Number, ...] = (5.0, 0.0, 3.0, -8.0)  # outlier scores and 1 to log odds
    reject_error: _Share | None = None
    thresholds: tuple[_Share, ...] = ()
    dev_samples: Annotated[int, Between(0, 2**62)] = 0
    dev_errors: Annotated[int, Between(0, 2**62)] = 0
    dev_loss: _Number = 0.0

    def __post_init__(self) -> None:
        require(len(self.doubt) == 4, "doubt is not four numbers")

    @classmethod
    def fit(
        cls,
        dev: Contenders,
        classes: int,
        outlier_scores: Array,
        of_scribbles: Array,
        reject_error: float,
    ) -> Self:
        """Fit the calibration of a model of so many `classes`.

        `of_scribbles` is the scribbles' outlier scores.
        """
        scores = dev.scores
        known = dev.truth >= 0
        is_right = dev.truth == 0
        fitted = cls(dev_samples=len(scores), dev_errors=int((~is_right).sum()))
        # No scale helps a sample whose class the first pass has cut.
        scored = known & ~is_cut(scores[np.arange(len(scores)), dev.truth])
        if scored.any() and classes > 1:
            fitted = replace(fitted, scale=fit_scale(scores[scored], dev.truth[scored]))
            losses = -fitted.log_posteriors(scores)[known, dev.truth[known]]
            losses[~scored[known]] = _LOSS_OF_A_CUT
            fitted = replace(fitted, dev_loss=float(losses.mean()))
        if known.sum() >= 10:
            fitted = replace(fitted, doubt=fit_outlier_odds(outlier_scores[known], of_scribbles))
        confidences = fitted.probabilities(scores, outlier_scores)[:, 0]
        thresholds = fit_thresholds(confidences, dev.classes[:, 0], is_right, classes, reject_error)
        return replace(fitted, reject_error=reject_error, thresholds=tuple(thresholds.tolist()))

    @property
    def dev_error_rate(self) -> float:
        """The share of dev's samples that were wrong."""
        return self.dev_errors / max(self.dev_samples, 1)

    def expectation(self) -> str:
        """Say in a line what accuracy dev leads one to expect."""
        if not (samples := self.dev_samples):
            return NO_EXPECTATION
        low, high = wilson_interval(samples - self.dev_errors, samples)
        interval = f"95% interval {low:.1%} to {high:.1%}, from {samples} held-out samples"
        return f"expected accuracy: {1 - self.dev_error_rate:.1%} ({interval})"

    def log_posteriors(self, scores: Array) -> Array:
        """Turn scores into log posteriors, given that the sample is of a known class."""
        scaled: Array = self.scale * (scores - scores.max(axis=1, keepdims=True))
        scaled -= np.log(np.exp(scaled).sum(axis=1, keepdims=True))
        return scaled

    def probabilities(self, scores: Array, outlier_scores: Array) -> Array:
        """Turn scores into the chance of each class.

        What a row lacks of 1 is the chance of none of the classes.
        """
        odds = outlier_scores @ self.doubt[:-1] + self.doubt[-1]
        # Whatever the fit says, this much nearer to garbage than to its class is garbage.
        odds = np.maximum(odds, 10 * (outlier_scores[:, 2] - 1.5))
        return softmax(scores, self.scale, np.exp(-np.logaddexp(0, odds)))

    def for_changed_model(self, places: Array, classes: int) -> Self:
        """Carry the calibration over to a model that has learned more.

        The fit still suits, but the dev error was the old model's. New classes get a mean.
        """
        thresholds = np.full(classes if self.thresholds else 0, np.median(self.thresholds or 0))
        thresholds[places[: len(self.thresholds)]] = self.thresholds
        return replace(
            self, thresholds=tuple(thresholds.tolist()), dev_samples=0, dev_errors=0, dev_loss=0.0
        )


def fit_scale(scores: Array, classes: Array) -> float:
    """Fit the scale of the scores that minimises the cross-entropy."""
    right = (np.arange(len(scores)), classes)
    scores = scores - scores.max(axis=1, keepdims=True)
    rivals = scores.copy()
    rivals[right] = -np.inf
    # Laplace's rule gives the runner-up a share, so a faultless dev set leaves some doubt.
    doubt = 1 / (len(scores) + 2)
    runners_up = rivals.max(axis=1)
    if is_cut(runners_up).all():
        return Calibration.scale
    runners_up[is_cut(runners_up)] = runners_up[~is_cut(runners_up)].min()
    target = ((1 - doubt) * scores[right] + doubt * runners_up).sum()
    # The loss is convex in the scale, and flat where the expected score meets the target.
    low, high = _LOG_SCALE_RANGE
    for _ in range(24):
        middle = (low + high) / 2
        weights = np.exp(np.exp(middle) * scores)
        expected = ((weights * scores).sum(axis=1) / weights.sum(axis=1)).sum()
        low, high = (middle, high) if expected < target else (low, middle)
    return float(np.exp(low))


def fit_outlier_odds(real: Array, scribbles: Array) -> tuple[float, ...]:
    """Fit a logistic regression from outlier scores to the odds of a scribble."""
    both = np.concatenate([real, scribbles])
    is_scribble = np.repeat([0, 1], [len(real), len(scribbles)])
    centre = np.median(real, axis=0)
    spread = np.maximum(real.std(axis=0), 0.1 * both.std(axis=0) + 1e-6)
    inputs = np.column_stack([(both - centre) / spread, np.ones(len(both))])
    shares = np.where(is_scribble, SCRIBBLE_SHARE / len(scribbles), 1 / len(real))
    # The ridge pulls towards a fit that trusts all three measures alike.
    prior = np.array([0.7, 0.7, 0.7, -8.0])
    ridge = np.array([1, 1, 1, 0.01]) * 0.5 / len(real)
    weights = fit_logistic(inputs, is_scribble, shares, prior, ridge)
    slopes = weights[:-1] / spread
    return (*slopes.tolist(), float(weights[-1] - slopes @ centre))
