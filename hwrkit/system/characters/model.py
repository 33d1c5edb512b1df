"""A trained system for single characters, with all that recognition needs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from itertools import accumulate, chain, pairwise
from typing import Any, cast

import numpy as np

from hwrkit.confidence.calibration import Calibration
from hwrkit.confidence.not_one import CERTAIN_GARBAGE, no_single_character, only_borders
from hwrkit.confidence.outliers import OutlierModel
from hwrkit.confidence.placement import Placement, measures_of
from hwrkit.document.elements import Guess
from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.feats.cleaning.shared_samples import SharedSamples
from hwrkit.io.given import checked_batches
from hwrkit.io.samples import PackedInk, Sample
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.models.scorer import Aligner, Scorer
from hwrkit.search.fusion import Fusion
from hwrkit.search.guesses import rank_guesses
from hwrkit.search.words import WordGuess, WordReader
from hwrkit.system.characters.system import System
from hwrkit.system.kinds import CHARACTERS, LINES
from hwrkit.system.trained import Ranker, TrainedModel


@dataclass(frozen=True, eq=False, repr=False)
class CharacterModel(TrainedModel):
    """Labels samples of one character each. hwrkit.CharacterRecogniser is its public face."""

    kind = CHARACTERS

    system: System
    labels: tuple[str, ...]
    learned: Arrays
    scorer: Scorer
    outliers: OutlierModel
    iteration: int = 0
    calibration: Calibration = Calibration()  # noqa: RUF009
    language: Arrays = field(default_factory=dict)  # see search/words.py
    fusion: Fusion | None = None
    placement: Placement | None = None  # if its training knew the boxes of some ink

    def predict(self, samples: Iterable[Any]) -> list[str]:
        """Find the best label for each sample. A tie goes to the earlier of `labels`."""
        is_one = type(samples) is list and len(samples) == 1
        if is_one and self._shortcut and (best := self._shortcut(samples[0])) is not None:  # type: ignore[index]
            return [self.labels[best]]
        winners = (self.score(part).argmax(axis=1).tolist() for part in self._features_of(samples))
        return [self.labels[best] for part in winners for best in part]

    def scores(self, samples: Iterable[Any]) -> Array:
        """Compute natural-log scores, (samples, labels). Higher is better."""
        return self._joined(map(self.score, self._features_of(samples)))

    def log_posteriors(self, samples: Iterable[Any]) -> Array:
        """Compute (samples, labels) log posteriors, given that each sample has a label."""
        return self.calibration.log_posteriors(self.scores(samples))

    def probabilities(self, samples: Iterable[Any]) -> Array:
        """Compute the chance of each label, as (samples, labels).

        What a row lacks of 1 is the chance of none of them.
        """
        parts = map(self.assess, self._features_of(samples))
        return self._joined(self.calibration.probabilities(*part) for part in parts)

    def nbest(
        self, samples: Iterable[Any], count: int = 5, reject: bool = False
    ) -> list[list[Guess]]:
        """Find the best (label, confidence) pairs of each sample."""
        guesses = []
        for scores, outlier_scores in map(self.assess, self._features_of(samples)):
            probabilities = self.calibration.probabilities(scores, outlier_scores)
            guesses += self.best_guesses(probabilities, scores, count, reject)
        return guesses

    def ranker(
        self, pattern: str | None = None, words: Iterable[str] | None = None, reject: bool = False
    ) -> Ranker:
        self.refuse_constraints(pattern, words)
        return partial(self.nbest, reject=reject)

    def refuse_constraints(self, pattern: str | None, words: Iterable[str] | None) -> None:
        if pattern is not None or words is not None:
            raise self.kind.refusal("a pattern or a list of words", LINES)

    def read_words(self, words: Iterable[Iterable[Any]], count: int = 1) -> list[list[WordGuess]]:
        """Find the best guesses for each word, which is a list of samples of its letters."""
        letters = [list(word) for word in words]
        if not all(letters):
            raise HwrkitError(f"word {letters.index([])} has no letters. Leave it out.")
        scores = self.log_posteriors(chain.from_iterable(letters))
        ends = accumulate(map(len, letters), initial=0)
        return [self.word_reader.read(scores[start:end], count) for start, end in pairwise(ends)]

    def features(self, samples: Sequence[Sample]) -> Batch:
        """Compute what the scorer reads.

        The batch keeps the samples, for what else looks at them.
        """
        if not isinstance(samples, PackedInk):  # which has no boxes and nothing to clean
            samples = SharedSamples.of(samples)
        return replace(self.project(self.system.front_end.extract(samples)), samples=samples)

    def score(self, features: Batch) -> Array:
        """Score features as (samples, labels), with what the other members and the boxes of the ink
        add.
        """
        return self._completed(features, self.scorer.score(features))

    def check_can_learn(self) -> None:
        """Say why not, if the model cannot be updated or merged."""
        if self.fusion:
            raise HwrkitError("is fused, with weights for its members as they are. Train it again.")
        self.scorer.check_can_learn()

    def members(self) -> Sequence[TrainedModel]:
        others = cast(Sequence[TrainedModel], self.fusion.others if self.fusion else ())
        return [self, *others]

    def aligner(self) -> Aligner:
        """Give the scorer, if it has alignments."""
        if not isinstance(self.scorer, Aligner):
            raise HwrkitError(
                f"a model of type {self.system.model_type} has no alignments. Use an hmm2d."
            )
        return self.scorer

    def assess(self, features: Batch) -> tuple[Array, Array]:
        """Compute the (samples, classes) scores, and each sample's outlier scores."""
        scores, outlier_scores = self.assess_whole(features)
        if isinstance(features.samples, SharedSamples) and (
            images := features.samples.any_cleaned()
        ):
            is_garbage = no_single_character(images, outlier_scores, self._judge)
            if not features.samples.are_clean:
                is_garbage[only_borders(features.samples, images, outlier_scores)] = True
            outlier_scores[is_garbage] = CERTAIN_GARBAGE
        return scores, outlier_scores

    def assess_whole(self, features: Batch) -> tuple[Array, Array]:
        """Do as `assess` does, without looking for blanks and pairs."""
        own = self.scorer.score(features)
        scores = self._completed(features, own)
        return scores, self.outliers.outlier_scores(features, own, scores.argmax(axis=1))

    def _judge(self, images: Sequence[Array]) -> tuple[Array, Array]:
        """Compute the confidence and the outlier scores of each of some cleaned images."""
        scores, outlier_scores = self.assess_whole(self.features(SharedSamples(images, True)))
        return self.calibration.probabilities(scores, outlier_scores).max(axis=1), outlier_scores

    def best_guesses(
        self, probabilities: Array, scores: Array, count: int, reject: bool = False
    ) -> list[list[Guess]]:
        """Rank the labels by `rank_guesses`.

        With `reject`, the thresholds of the calibration apply.
        """
        if reject and not self.calibration.thresholds:
            raise HwrkitError(
                "the model had no dev data, so it has no thresholds. Run calibrate-model."
            )
        thresholds = self.calibration.thresholds if reject else None
        return rank_guesses(self.labels, probabilities, scores, count, thresholds)

    def _completed(self, features: Batch, scores: Array) -> Array:
        if self.fusion:
            scores = self.fusion.scores(scores, features.samples, self.system.fusion.cascade)
        if self.placement and isinstance(features.samples, SharedSamples):
            ratios = self.placement.log_ratios(measures_of(features.samples))
            scores = scores + ratios / self.calibration.scale
        return scores

    @cached_property
    def _shortcut(self) -> Callable[[Any], int | None] | None:
        return None if self.fusion else self.scorer.shortcut(self.system.front_end)

    @cached_property
    def word_reader(self) -> WordReader:
        return WordReader(self.labels, self.language, self.system.search)

    def _joined(self, parts: Iterable[Array]) -> Array:
        return np.concatenate([np.empty((0, len(self.labels))), *parts])

    def _features_of(self, samples: Iterable[Any]) -> Iterator[Batch]:
        if isinstance(samples, SharedSamples):
            return iter([self.features(samples)])
        return map(self.features, checked_batches(samples))
