"""The chance that a word or a line is wholly right, from what the search saw of it."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np

from hwrkit.confidence.intervals import NO_EXPECTATION
from hwrkit.confidence.logistic import fit_logistic, logistic, logit
from hwrkit.config.options import Between
from hwrkit.kernels.arrays import Array, require
from hwrkit.text.words import word_spans

_Weight = Annotated[float, Between(-1e6, 1e6)]
_Count = Annotated[int, Between(0, 2**62)]
_MAX_MARGIN = 10.0  # nats, beyond which a rival tells nothing more
_STIFFNESS = 3.0  # keeps the weights near their defaults where dev is small


@dataclass(frozen=True)
class LineCalibration:
    """Two logistic regressions. The defaults serve a model that had no dev data."""

    word_weights: tuple[_Weight, ...] = (0.2, -1.5, -0.3, 0.8, 0.5, 0.0, 1.5)  # of `word_evidence`
    line_weights: tuple[_Weight, ...] = (
        1.0,
        0.0,
    )  # of the log odds that all words are right, and 1
    dev_samples: _Count = 0
    dev_characters: _Count = 0
    dev_errors: _Count = 0  # in characters

    def __post_init__(self) -> None:
        require((len(self.word_weights), len(self.line_weights)) == (7, 2), "a weight is missing")

    @classmethod
    def fit(
        cls, evidence: Sequence[Array], right_words: Sequence[Array], right_lines: Array
    ) -> Self:
        """Fit both regressions on dev.

        `evidence` and `right_words` have an array for each line, with a row for each of its words.
        """
        fitted = cls()
        words = _fit(np.concatenate(evidence), np.concatenate(right_words), fitted.word_weights)
        fitted = replace(fitted, word_weights=words)
        lines = np.array([_line_evidence(fitted.word_confidences(rows)) for rows in evidence])
        has_words = [len(rows) > 0 for rows in evidence]
        weights = _fit(lines[has_words], right_lines[has_words], fitted.line_weights)
        return replace(fitted, line_weights=weights)

    @property
    def dev_error_rate(self) -> float:
        """The share of dev's characters that were wrong."""
        return self.dev_errors / max(self.dev_characters, 1)

    def unmeasured(self) -> Self:
        """Keep the weights, for a model to which dev's errors no longer apply."""
        return replace(self, dev_samples=0, dev_characters=0, dev_errors=0)

    def expectation(self) -> str:
        """Say in a line what error dev leads one to expect."""
        if not self.dev_characters:
            return NO_EXPECTATION
        source = f"from {self.dev_samples} held-out lines"
        return f"expected character error rate: {self.dev_error_rate:.1%} ({source})"

    def word_confidences(self, evidence: Array) -> Array:
        return logistic(evidence @ self.word_weights)

    def line_confidence(self, word_confidences: Array) -> float:
        """Estimate the chance that a whole line is right.

        A line with ink, in which no word was found, has 0.
        """
        if not len(word_confidences):
            return 0.0
        return float(logistic(_line_evidence(word_confidences) @ self.line_weights))


def word_evidence(text: str, margins: Array, optical: Array, language: Array) -> Array:
    """Compute the (words, 7) inputs of the words' regression.

    The arrays have a value for each character, as in a `Hypothesis`.

    The columns are the least margin, the nearest rival's and all rivals' odds, the mean optical
    and language score, the log length, and 1. A word also answers for the spaces beside it.
    """
    if not text:
        return np.zeros((0, 7))
    starts, ends = np.array(word_spans(text)).T
    lengths = np.diff(starts, append=len(text))
    least = np.minimum.reduceat(margins, starts)
    least = np.minimum(least, np.minimum(margins[np.maximum(starts - 1, 0)], _MAX_MARGIN))
    return np.column_stack(
        [
            least,
            np.exp(-least / 2),
            np.log1p(np.add.reduceat(np.exp(-margins / 2), starts)),
            -np.log1p(np.maximum(-np.add.reduceat(optical, starts) / lengths, 0)),
            np.add.reduceat(language, starts) / lengths,
            np.log(ends - starts),
            np.ones(len(starts)),
        ]
    )


def _line_evidence(word_confidences: Array) -> Array:
    return np.array([logit(word_confidences.prod()), 1])


def _fit(inputs: Array, truth: Array, defaults: tuple[float, ...]) -> tuple[float, ...]:
    ridge = np.full(len(defaults), _STIFFNESS)
    return tuple(fit_logistic(inputs, truth, 1.0, np.array(defaults), ridge).tolist())
