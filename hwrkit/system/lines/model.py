"""A trained system for lines, with all that recognition needs."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property, lru_cache
from typing import Any, Self

import numpy as np

from hwrkit.confidence.line_calibration import LineCalibration, word_evidence
from hwrkit.document.elements import Reading, Word
from hwrkit.errors import HwrkitError, located
from hwrkit.feats.batch import Batch
from hwrkit.feats.line_front_end import NormalisedLine
from hwrkit.feats.lines.image_lines import LinePixels
from hwrkit.io.given import checked_batches
from hwrkit.io.samples import Sample
from hwrkit.kernels.arrays import Array, Arrays
from hwrkit.kernels.threads import map_in_threads
from hwrkit.lm.line_language import LineLanguage
from hwrkit.models.hmm.frame_scorer import FrameScorer
from hwrkit.search.constraints import Constraint
from hwrkit.search.decoders import Decoders
from hwrkit.search.guesses import alternatives_of
from hwrkit.search.line_decoder import NOTHING, Hypothesis, LineDecoder
from hwrkit.search.options import LineSearch
from hwrkit.search.places import Alignment, placed_words
from hwrkit.search.spotting.posteriorgram import Posteriorgram
from hwrkit.system.kinds import CHARACTERS, LINES
from hwrkit.system.lines.second_look import with_second_look
from hwrkit.system.lines.system import LineSystem
from hwrkit.system.trained import Ranker, TrainedModel
from hwrkit.text.direction import Direction, line_direction, scan_order
from hwrkit.text.normal_forms import tidy_text
from hwrkit.text.words import word_spans

BLANK_LINE = Reading()


@dataclass(frozen=True, eq=False, repr=False)
class LineModel(TrainedModel):
    """Reads lines of text. hwrkit.LineRecogniser is its public face."""

    kind = LINES

    system: LineSystem
    labels: tuple[str, ...]  # the alphabet
    learned: Arrays
    scorer: FrameScorer
    language: LineLanguage = LineLanguage()  # noqa: RUF009
    iteration: int = 0
    calibration: LineCalibration = LineCalibration()  # noqa: RUF009
    trainer_state: Arrays = field(default_factory=dict)  # only in a network's checkpoints
    direction: Direction = "ltr"  # in which it goes along a line

    def read(
        self,
        samples: Iterable[Any],
        count: int = 1,
        decoder: Decoders | None = None,
        with_places: bool = True,
    ) -> Iterator[Reading]:
        """Recognise lines.

        Each reading has its best text and up to `count - 1` alternatives. `decoder`, from the
        method of that name, holds them to a pattern or a list of words.
        """
        for normalised, frames in self._scored(samples):
            yield from self.read_frames(frames, count, decoder, normalised if with_places else None)

    def read_page(
        self,
        samples: Iterable[Any],
        decoder: Decoders | None = None,
        depth: int = 0,
        columns: Iterable[Sequence[int]] = (),
    ) -> list[Reading]:
        """Recognise the lines of one page, all in the language that suits them best together.

        With a `depth`, a network's readings keep posteriorgrams that are so deep. Each of `columns`
        has the places of the lines in one column of a table.
        """
        decoder = decoder or self.decoder()
        lines = [pair for batch in self._scored(samples) for pair in zip(*batch, strict=True)]
        code = decoder.language_of([scores for _, scores in lines])
        searches = [decoder[code]] * len(lines)
        for column in columns:
            search = decoder.of_column(code, [lines[index][1] for index in column])
            for index in column:
                searches[index] = search
        return map_in_threads(
            lambda index: self._reading(*lines[index], searches[index], code, depth=depth),
            range(len(lines)),
        )

    def predict(self, samples: Iterable[Any], decoder: Decoders) -> list[str]:
        """Find only the texts, which spares the time of the confidences."""
        texts = []
        for _, frames in self._scored(samples):
            texts += [best.text for best in decoder.decode_all(list(frames))]
        return texts

    def read_frames(
        self,
        frames: Batch,
        count: int = 1,
        decoder: Decoders | None = None,
        normalised: Sequence[NormalisedLine] | None = None,
    ) -> list[Reading]:
        """Recognise lines from the scorer's frames, each in its own language.

        Without the `normalised` lines, there are no polygons.
        """
        decoder = decoder or self.decoder()
        scores = list(frames)

        def read(index: int) -> Reading:
            if len(scores[index]) == 1:
                return BLANK_LINE
            code = decoder.language_of([scores[index]])
            line = normalised[index] if normalised else None
            return self._reading(line, scores[index], decoder[code], code, count)

        return map_in_threads(read, range(len(frames)))

    def align(self, samples: Iterable[Any], transcripts: Iterable[str]) -> Iterator[Reading]:
        """Find where the words and characters of known transcripts are. Their confidences are 1."""
        if isinstance(transcripts, str):
            raise HwrkitError("transcripts is one string. Give a list, with one for each sample.")
        texts = iter(transcripts)
        lines = (pair for batch in self._scored(samples) for pair in zip(*batch, strict=True))
        for number, (normalised, scores) in enumerate(lines):
            with located(f"sample {number}"):
                if not isinstance(text := next(texts, None), str):
                    raise HwrkitError("has no transcript. Give each sample one, as a string.")
                yield self._aligned(normalised, scores, tidy_text(text))
        if surplus := sum(1 for _ in texts):
            raise HwrkitError(f"{surplus} transcripts have no sample. Give one for each sample.")

    def decoder(self, pattern: str | None = None, words: Iterable[str] | None = None) -> Decoders:
        """Give the search that keeps to a regular expression, to a list of words, or to both."""
        if isinstance(words, str):
            raise HwrkitError("words is one string. Give a list of them.")
        return self._decoder(pattern, None if words is None else tuple(words))

    def decoders_with(self, options: LineSearch, constraint: Constraint | None = None) -> Decoders:
        """Set up the search with other options than its own."""
        topology = self.scorer.topology
        return Decoders(topology, self.labels, self.language, options, self.direction, constraint)

    def in_language(self, code: str) -> Self:
        """Give the model that searches in this language, which may also be "auto" or "none"."""
        search = replace(self.system.search, language=code)
        model = replace(self, system=replace(self.system, search=search))
        model.decoder()  # which refuses a language that it lacks
        return model

    def ranker(
        self, pattern: str | None = None, words: Iterable[str] | None = None, reject: bool = False
    ) -> Ranker:
        if reject:
            raise self.kind.refusal("rejection", CHARACTERS)
        decoder = self.decoder(pattern, words)
        return lambda samples, count: [
            reading.guesses for reading in self.read(samples, count, decoder, with_places=False)
        ]

    def check(self, sample: Sample) -> None:
        self.system.front_end.check(sample)

    def describe(self) -> dict[str, object]:
        languages = tuple(self.language.languages)
        return {**self.scorer.describe(), "languages": languages, "direction": self.direction}

    def symbols_of(self, text: str) -> Array:
        """List the numbers of a text's symbols, in scan order."""
        order = scan_order(text, self.direction)
        try:
            return np.array([self._symbol_of[text[index]] for index in order], np.int32)
        except KeyError as error:
            raise HwrkitError(
                f"the model has no character {error.args[0]!r}. Add it with train --from."
            ) from None

    def score(self, samples: Sequence[Sample]) -> tuple[list[NormalisedLine], Batch]:
        """Normalise lines, and compute the (frames, units) scores of each, in scan order."""
        front_end = self.system.front_end
        normalised = front_end.normalise_all(samples)

        def score(lines: Sequence[NormalisedLine]) -> Batch:
            return self.scorer.score(self.features_of(lines))

        if self.system.training.learns_empty and isinstance(front_end, LinePixels):
            return with_second_look(front_end, normalised, score)
        return normalised, score(normalised)

    def features(self, samples: Sequence[Sample]) -> Batch:
        return self.project(self.system.front_end.extract(samples))

    def features_of(self, normalised: Sequence[NormalisedLine]) -> Batch:
        """Compute what the scorer reads."""
        raw = self.system.front_end.extract_normalised(normalised)
        return self.in_scan_order(self.project(raw))

    def in_scan_order(self, features: Batch) -> Batch:
        if self.direction == "ltr":
            return features
        return Batch.of([rows[::-1] for rows in features], features.rows.dtype.type)

    def _reading(
        self,
        normalised: NormalisedLine | None,
        scores: Array,
        search: LineDecoder,
        language: str,
        count: int = 1,
        depth: int = 0,
    ) -> Reading:
        if len(scores) == 1:
            return BLANK_LINE
        best = search.decode(scores)
        confidences = self.calibration.word_confidences(evidence_of(best))
        confidence = self.calibration.line_confidence(confidences)
        posteriorgram = None
        if depth and self.scorer.topology.is_ctc:
            searched = scores[... if best.frame_order is None else best.frame_order]
            posteriorgram = Posteriorgram.of_scores(
                searched, self.labels, best.text, best.first_frames.astype(int), depth
            )
        return Reading(
            text=best.text,
            confidence=confidence,
            words=self._words(best, confidences, normalised),
            alternatives=alternatives_of(confidence, search.alternatives(scores, best, count - 1)),
            direction=line_direction(best.text, self.direction),
            language=language,
            posteriorgram=posteriorgram,
        )

    def _aligned(self, normalised: NormalisedLine, scores: Array, text: str) -> Reading:
        topology = self.scorer.topology
        symbols = self.symbols_of(text)
        path = topology.force_align(scores, symbols)
        placed = NOTHING._replace(text=text, first_frames=topology.first_frames(path, symbols))
        words = self._words(placed, np.ones(len(word_spans(text))), normalised)
        return Reading(text=text, words=words, direction=line_direction(text, self.direction))

    def _scored(self, samples: Iterable[Any]) -> Iterator[tuple[list[NormalisedLine], Batch]]:
        front_end = self.system.front_end
        for batch in checked_batches(samples):
            for first in range(0, len(batch), front_end.batch_samples):
                end = min(first + front_end.batch_samples, len(batch))
                yield self.score([batch[index] for index in range(first, end)])

    def _words(
        self, best: Hypothesis, confidences: Array, normalised: NormalisedLine | None
    ) -> tuple[Word, ...]:
        is_ctc = self.scorer.topology.is_ctc
        columns_per_frame = self.scorer.stride * self.system.front_end.columns_per_row
        frames = best.first_frames
        if best.frame_order is not None:
            frames = np.sort(best.frame_order[frames.astype(int)])
        # A CTC symbol peaks in the middle of its frame, and an HMM's starts with its first.
        columns = (frames + 0.5 if is_ctc else frames) * columns_per_frame
        alignment = Alignment(normalised, columns, is_ctc, self.direction) if normalised else None
        return placed_words(best.text, confidences, alignment)

    @cached_property
    def _decoder(self) -> Any:
        """Remembers the last few, since a long list of words takes a while to compile."""
        topology = self.scorer.topology
        labels = self.labels
        language = self.language
        options = self.system.search
        direction = self.direction

        @lru_cache(8)
        def decoder(pattern: str | None, words: tuple[str, ...] | None) -> Decoders:
            constraint = Constraint.of(labels, pattern, words)
            return Decoders(topology, labels, language, options, direction, constraint)

        return decoder

    @cached_property
    def _symbol_of(self) -> dict[str, int]:
        return {character: symbol for symbol, character in enumerate(self.labels)}


def evidence_of(best: Hypothesis) -> Array:
    """Compute the `word_evidence` of a hypothesis."""
    return word_evidence(best.text, best.margins, best.optical_scores, best.language_scores)
