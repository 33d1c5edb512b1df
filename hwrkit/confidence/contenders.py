"""Of each dev sample, the few classes that matter, so that no fit holds samples by classes."""

from collections.abc import Iterable
from typing import NamedTuple, Self

import numpy as np

from hwrkit.kernels._ranking import best_classes
from hwrkit.kernels.arrays import Array

CONTENDERS = 32


class Contenders(NamedTuple):
    """The best classes of each sample, from the top. The true class is always among them."""

    classes: Array  # (samples, contenders)
    scores: Array  # (..., samples, contenders)
    truth: Array  # (samples,): the column of the true class, or -1 if the model lacks it

    @classmethod
    def of(cls, scores: Array, truth: Array) -> Self:
        """Keep the classes that score best for each sample.

        `scores` is (samples, classes), or one such for each of several models.
        """
        classes = best_classes(scores.reshape(-1, *scores.shape[-2:]).sum(axis=0), CONTENDERS)
        is_missing = (truth >= 0) & (classes != truth[:, None]).all(axis=1)
        classes[is_missing, -1] = truth[is_missing]
        columns = np.where(truth >= 0, (classes == truth[:, None]).argmax(axis=1), -1)
        return cls(classes, scores[..., np.arange(len(truth))[:, None], classes], columns)

    @classmethod
    def joined(cls, parts: Iterable[Self]) -> Self:
        classes, scores, truth = zip(*parts, strict=True)
        return cls(np.concatenate(classes), np.concatenate(scores, axis=-2), np.concatenate(truth))
