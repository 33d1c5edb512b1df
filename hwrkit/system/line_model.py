"""A trained system for lines, with all that recognition needs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property, lru_cache
from typing import Any

import numpy as np

from hwrkit.confidence.line_calibration import LineCalibration, word_evidence, word_spans
from hwrkit.errors import HwrkitError, located
from hwrkit.feats.batch import Batch
from hwrkit.feats.line_front_end import DrawnLine
from hwrkit.io.given import checked_batches
from hwrkit.io.samples import Sample
from hwrkit.io.text import tidy_text
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.kernels.threads import map_in_threads
from hwrkit.lm.line_language import LineLanguage
from hwrkit.models.hmm.frame_scorer import FrameScorer
from hwrkit.search.constraints import Constraint
from hwrkit.search.line_decoder import NOTHING, Hypothesis, LineDecoder
from hwrkit.search.readings import Reading, Word, alternatives_of, placed_words
from hwrkit.system.line_system import LineSystem

BLANK_LINE = Reading("", 1.0)


@dataclass(frozen=True, eq=False, repr=False)
class LineModel:
    """Reads lines of text. hwrkit.Model is its public face."""

    system: LineSystem
    labels: tuple[str, ...]  # the alphabet
    learned: Arrays  # by the front end
    scorer: FrameScorer
    language: LineLanguage = LineLanguage()  # noqa: RUF009
    iteration: int = 0  # steps of the schedule that are done
    calibration: LineCalibration = LineCalibration()  # noqa: RUF009
    trainer_state: Arrays = field(default_factory=dict)  # only in a network's checkpoints

    def read(
        self,
        samples: Iterable[Any],
        count: int = 1,
        decoder: LineDecoder | None = None,
        with_places: bool = True,
    ) -> Iterator[Reading]:
        """Each with up to `count` texts in all. `decoder` is from the method of that name."""
        for drawn, features in self._drawn(samples):
            frames = self.scorer.score(features)
            yield from self.read_frames(frames, count, decoder, drawn if with_places else None)

    def predict(self, samples: Iterable[Any], decoder: LineDecoder) -> list[str]:
        """Only the texts, which spares the time of the confidences."""
        texts = []
        for _, features in self._drawn(samples):
            texts += [best.text for best in decoder.decode_all(list(self.scorer.score(features)))]
        return texts

    def read_frames(
        self,
        frames: Batch,
        count: int = 1,
        decoder: LineDecoder | None = None,
        drawn: Sequence[DrawnLine] | None = None,
    ) -> list[Reading]:
        """From the scorer's frames. Without the `drawn` lines, there are no polygons."""
        decoder = decoder or self.decoder()
        scores = list(frames)

        def read(index: int) -> Reading:
            if len(scores[index]) == 1:
                return BLANK_LINE
            best = decoder.decode(scores[index])
            confidences = self.calibration.word_confidences(evidence_of(best))
            confidence = self.calibration.line_confidence(confidences)
            words = self._words(best, confidences, drawn[index] if drawn else None)
            gaps = decoder.rivals(best, count - 1)
            return Reading(best.text, confidence, words, alternatives_of(confidence, gaps))

        return map_in_threads(read, range(len(frames)))

    def align(self, samples: Iterable[Any], transcripts: Iterable[str]) -> Iterator[Reading]:
        """Where the words and characters of known transcripts are. Their confidences are 1."""
        texts = iter(transcripts)
        lines = (
            pair
            for drawn, features in self._drawn(samples)
            for pair in zip(drawn, self.scorer.score(features), strict=True)
        )
        for number, (drawn, scores) in enumerate(lines):
            with located(f"sample {number}"):
                if not isinstance(text := next(texts, None), str):
                    raise HwrkitError("has no transcript. Give each sample one, as a string.")
                yield self._aligned(drawn, scores, tidy_text(text))

    def decoder(
        self, pattern: str | None = None, words: Iterable[str] | None = None
    ) -> LineDecoder:
        """One that keeps to a regular expression, to a list of words, or to both."""
        if isinstance(words, str):
            raise HwrkitError("words is one string. Give a list of them.")
        return self._decoder(pattern, None if words is None else tuple(words))

    def symbols_of(self, text: str) -> Array:
        try:
            return np.array([self._symbol_of[character] for character in text], np.int32)
        except KeyError as error:
            raise HwrkitError(
                f"the model has no character {error.args[0]!r}. Add it with train --from."
            ) from None

    def features(self, samples: Sequence[Sample]) -> Batch:
        return self.finish(self.system.front_end.extract(samples))

    def finish(self, raw_features: Batch) -> Batch:
        """Apply the front end's learned step."""
        return self.system.front_end.finish(raw_features, self.learned)

    def _aligned(self, drawn: DrawnLine, scores: Array, text: str) -> Reading:
        topology, symbols = self.scorer.topology, self.symbols_of(text)
        path = topology.force_align(scores, symbols)
        placed = NOTHING._replace(text=text, first_frames=topology.first_frames(path, symbols))
        return Reading(text, 1.0, self._words(placed, np.ones(len(word_spans(text))), drawn))

    def _drawn(self, samples: Iterable[Any]) -> Iterator[tuple[list[DrawnLine], Batch]]:
        front_end = self.system.front_end
        for batch in checked_batches(samples):
            for first in range(0, len(batch), front_end.batch_samples):
                end = min(first + front_end.batch_samples, len(batch))
                drawn = front_end.draw_all([batch[index] for index in range(first, end)])
                yield drawn, self.finish(front_end.describe(drawn))

    def _words(
        self, best: Hypothesis, confidences: Array, drawn: DrawnLine | None
    ) -> tuple[Word, ...]:
        is_ctc = self.scorer.topology.is_ctc
        columns_per_frame = self.scorer.stride * self.system.front_end.columns_per_row
        columns = (best.first_frames + 0.5 * is_ctc) * columns_per_frame
        return placed_words(best.text, confidences, columns, is_ctc, drawn)

    @cached_property
    def _decoder(self) -> Any:
        """Remembers the last few, since a long list of words takes a while to compile."""
        topology, labels, language = self.scorer.topology, self.labels, self.language
        options = self.system.search

        @lru_cache(8)
        def decoder(pattern: str | None, words: tuple[str, ...] | None) -> LineDecoder:
            constraint = Constraint.of(labels, pattern, words)
            return LineDecoder(topology, labels, language, options, constraint)

        return decoder

    @cached_property
    def _symbol_of(self) -> dict[str, int]:
        return {character: symbol for symbol, character in enumerate(self.labels)}


def evidence_of(best: Hypothesis) -> Array:
    """See `word_evidence`."""
    return word_evidence(best.text, best.margins, best.optical_scores, best.language_scores)
