"""What every family of character models provides: class scores, and statistics to train on."""

import functools
from abc import abstractmethod
from collections.abc import Callable, Iterable, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.front_end import FrontEnd
from hwrkit.kernels.arrays import Array, Arrays, narrowest
from hwrkit.models.discriminative import Discrimination
from hwrkit.models.family import Family, Step

NOT_RELATED = "they did not learn from a common start. Make each from one model, with update-model."


class LabelledBatch(NamedTuple):
    """Features to train on."""

    features: Batch
    classes: Array  # int32, one for each sample
    alignments: Batch | None = None  # for an Aligner, which otherwise finds them itself


class TrainingPlan(NamedTuple):
    """The epochs of discriminative training, and their data."""

    options: Discrimination
    epochs: range
    batches: Callable[[int], Iterable[LabelledBatch]]  # of an epoch, with its distorted copies
    seed: int


class Epoch(NamedTuple):
    """One pass of discriminative training, or one job's share of it."""

    options: Discrimination
    number: int  # from 0; `options.epochs` or more while refitting
    samples: int  # with their copies
    seed: int


class Scorer(Family):
    """A family of models for single characters."""

    kind = "characters"
    default_epochs: ClassVar[int] = 0  # of discriminative training, for a family that needs it

    @abstractmethod
    def score(self, features: Batch) -> Array:
        """Compute finite natural-log scores, float64 (samples, classes).

        See also `coarse_to_fine`.
        """

    @abstractmethod
    def accumulate(self, batches: Iterable[LabelledBatch]) -> Arrays:
        """Gather the statistics of a stream of data."""

    @abstractmethod
    def estimate(self, statistics: Arrays, step: Step) -> Arrays:
        """Estimate new parameters."""

    def shortcut(self, front_end: FrontEnd) -> Callable[[Any], int | None] | None:
        """Offer a function for one sample, if the family is so quick that a batch's bookkeeping
        would take longer.

        The function gives the best class of what a caller gave, or None to have it go the long way.
        """
        return None

    # Training to tell the classes apart. Each epoch is accumulate, sum and estimate, unless the
    # family's optimiser cannot stop between epochs. Then it has `discriminated` in their place.

    def accumulate_epoch(self, batches: Iterable[LabelledBatch], epoch: Epoch) -> Arrays:
        """Gather an epoch's statistics that add up."""
        raise NotImplementedError

    def estimate_epoch(self, statistics: Arrays, epoch: Epoch) -> Arrays:
        """Estimate new parameters from an epoch's statistics."""
        raise NotImplementedError

    def discriminated(self, plan: TrainingPlan) -> Arrays:
        """Run all the epochs, and return the parameters."""
        raise NotImplementedError

    @classmethod
    def discriminates_in_jobs(cls) -> bool:
        return cls.accumulate_epoch is not Scorer.accumulate_epoch

    @classmethod
    def can_discriminate(cls) -> bool:
        return cls.discriminates_in_jobs() or cls.discriminated is not Scorer.discriminated

    # Learning on without the old data. Parameters stand for the statistics that they came from.

    def check_can_learn(self) -> None:
        """Say why not, if they no longer do. Otherwise the next two methods are needed."""

    def with_classes(self, places: Array, classes: int) -> Arrays:
        """Move each class's parameters to its place. The other classes are untrained."""
        raise NotImplementedError

    def combined(self, terms: Sequence[tuple[Self, Array]]) -> Arrays:
        """Compute the parameters for a sum of scorers' statistics, each with a weight for each
        class.
        """
        raise NotImplementedError

    def updated(self, batches: Sequence[LabelledBatch], kept: Array, step: Step) -> Arrays:
        """Learn one more block, and keep the share `kept` of what each class had learned."""
        fresh = self.like(self.estimate(self.accumulate(batches), step))
        return self.combined([(self, kept), (fresh, np.ones(self.classes))])

    def raw_bits(self) -> float:
        """Give the size of an uncoded sample, for scorers whose scores are code lengths."""
        raise HwrkitError("this model is not a compressor, so it has no NRC. Choose another unit.")


class Aligner(Scorer):
    """A scorer that trains on the best state of each frame."""

    aligns = True

    @abstractmethod
    def align(self, features: Batch, classes: Array) -> Batch:
        """Find an int32 vector of states for each sample."""

    @abstractmethod
    def check_alignment(self, states: Array, frames: int) -> None:
        """Refuse a vector from outside that `align` cannot have made for so many frames."""


def weighted_sum(terms: Sequence[tuple[Array, Array]], axis: int = 0) -> Array:
    """Add up pairs of (array, a weight for each class), with the classes along `axis`."""
    products = (
        np.moveaxis(array, axis, -1) * weights.astype(np.float64) for array, weights in terms
    )
    return np.moveaxis(functools.reduce(np.add, products), -1, axis)


def whole_counts(counts: Array) -> Array:
    """Round at random, or else a count of 1 would either vanish at once or never fade."""
    if counts.min(initial=0) < 0:
        raise HwrkitError(NOT_RELATED)
    generator = np.random.default_rng(int(counts.sum()))
    return narrowest((counts + generator.random(counts.shape, np.float32)).astype(np.int64))
