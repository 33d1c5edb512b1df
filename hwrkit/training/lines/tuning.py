"""Tune the search of a line model on dev, and calibrate its confidences there."""

import logging
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

import numpy as np
from rapidfuzz.distance import Levenshtein

from hwrkit.confidence.line_calibration import LineCalibration
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import shuffled
from hwrkit.kernels.arrays import Array
from hwrkit.kernels.threads import map_in_threads
from hwrkit.search.decoders import Decoders
from hwrkit.search.line_decoder import Hypothesis
from hwrkit.search.options import LineSearch
from hwrkit.search.text_errors import right_words
from hwrkit.system.lines.model import LineModel, evidence_of

log = logging.getLogger(__name__)

TUNING_FRAMES = 80_000  # since each trial decodes them all
MAX_TRIALS = 40
# A key changes only for a gain of this share of the errors, and of more than one. Less is noise.
MIN_GAIN = 0.002


class Scored(NamedTuple):
    """A line of dev."""

    scores: Array  # (frames, units)
    text: str
    language: str  # that its writer's transcripts are in


def calibrate_on(model: LineModel, dev: DataDir) -> LineModel:
    """Fit the weights of the search, and then the confidences."""
    if model.system.search.has_language:
        search = _tuned_search(model, some_scored(model, dev, TUNING_FRAMES))
        model = replace(model, system=replace(model.system, search=search))
    decoder = model.decoder()
    found = []
    for lines in _scored(model, dev):
        pairs = zip(_decoded(decoder, lines), lines, strict=True)
        found += [(best.text, evidence_of(best), line.text) for best, line in pairs]
    calibration = LineCalibration.fit(
        [evidence for _, evidence, _ in found],
        [np.array(right_words(truth, text), bool) for text, _, truth in found],
        np.array([text == truth for text, _, truth in found]),
    )
    errors = sum(Levenshtein.distance(text, truth) for text, _, truth in found)
    characters = sum(len(truth) for _, _, truth in found)
    log.info("dev: %.2f%% of %d characters wrong", 100 * errors / max(characters, 1), characters)
    counts = {"dev_samples": len(found), "dev_characters": characters, "dev_errors": errors}
    return replace(model, calibration=replace(calibration, **counts))  # type: ignore[arg-type]


def compared_with(origin: LineModel, tuned: LineModel, dev: DataDir) -> bool:
    """Log the errors on dev before and after fine-tuning, and tell whether they have fallen.

    `tuned` has been calibrated on that dev.
    """
    before = errors_on(origin, dev)
    after = tuned.calibration
    log.info(
        "characters wrong on %d held-out lines: %.1f%% before, and %.1f%% after",
        after.dev_samples,
        100 * before / max(after.dev_characters, 1),
        100 * after.dev_error_rate,
    )
    return after.dev_errors < before


def errors_on(model: LineModel, dev: DataDir) -> int:
    """Count the characters that a model gets wrong."""
    return sum(count_errors(model.decoder(), lines) for lines in _scored(model, dev))


def some_scored(model: LineModel, dev: DataDir, frames: int) -> list[Scored]:
    """Score random lines, until they have about so many frames."""
    chosen: list[Scored] = []
    for lines in _scored(model, dev):
        chosen += lines
        if sum(len(line.scores) for line in chosen) >= frames:
            break
    return chosen


def count_errors(decoder: Decoders, lines: list[Scored]) -> int:
    """Count the characters that a decoder gets wrong."""
    pairs = zip(_decoded(decoder, lines), lines, strict=True)
    return sum(Levenshtein.distance(best.text, line.text) for best, line in pairs)


def _decoded(decoder: Decoders, lines: list[Scored]) -> list[Hypothesis]:
    return map_in_threads(lambda line: decoder[line.language].decode_all([line.scores])[0], lines)


def _scored(model: LineModel, dev: DataDir) -> Iterator[list[Scored]]:
    """Score dev in batches, each of which is a fair sample."""
    keys = shuffled(dev.keys, 0)
    transcripts = dev.transcripts()
    writers = dev.writers
    texts_of = defaultdict(list)
    for key, text in transcripts.items():
        texts_of[writers[key]].append(text)
    language_of = cache(lambda writer: model.decoder().language_of_texts(texts_of[writer]))
    size = model.system.front_end.batch_samples
    for first in range(0, len(keys), size):
        names, samples = zip(*dev.subset(keys[first : first + size]).samples(), strict=True)
        _, scores = model.score(samples)
        yield [
            Scored(matrix, transcripts[name], language_of(writers[name]))
            for matrix, name in zip(scores, names, strict=True)
        ]


def _tuned_search(model: LineModel, lines: list[Scored]) -> LineSearch:
    """Tune the search by coordinate descent.

    The insertion bonus moves with the weights, since it makes up for their cost.
    """
    directions = [{"character_bonus": 0.25}]
    if model.language.has_characters:
        directions.append({"lm_weight": 0.125, "character_bonus": 0.125})
    if model.language.adapted:
        directions.append({"adapted_lm_weight": 0.125, "character_bonus": 0.125})
    if model.language.words:
        directions += [{"word_weight": 0.125}, {"unknown_word_penalty": 0.5}]

    @cache
    def errors(search: LineSearch) -> int:
        return count_errors(model.decoders_with(search), lines)

    def neighbours(search: LineSearch) -> Iterator[LineSearch]:
        for direction in directions:
            for sign in (1, -1):
                moved = {key: getattr(search, key) + sign * by for key, by in direction.items()}
                if all(
                    0 <= value <= 10 for key, value in moved.items() if key != "character_bonus"
                ):
                    yield replace(search, **moved)

    best = model.system.search
    while errors.cache_info().currsize < MAX_TRIALS:
        bar = min(errors(best) * (1 - MIN_GAIN), errors(best) - 1)
        if not (better := next((each for each in neighbours(best) if errors(each) < bar), None)):
            break
        best = better
    keys = dict.fromkeys(key for direction in directions for key in direction)
    log.info("search: %s", ", ".join(f"{key} {getattr(best, key):g}" for key in keys))
    return best
