"""Decode a data directory of characters or of words' letters, or a table of their features."""

import logging
import math
from collections.abc import Iterator

import numpy as np

from hwrkit.errors import HwrkitError, located
from hwrkit.io.data_dir import DataDir
from hwrkit.kernels.arrays import Array
from hwrkit.search.words import by_word
from hwrkit.system.characters.model import CharacterModel
from hwrkit.system.decoding import Decoded, Request
from hwrkit.system.kinds import LINES
from hwrkit.system.pipeline import open_features

log = logging.getLogger(__name__)


def references(data: DataDir) -> dict[str, list[str]]:
    return data.references()


def decode(model: CharacterModel, request: Request) -> Iterator[Decoded]:
    with located(request.model_name):
        model.refuse_constraints(request.pattern, request.words)
        if request.ctm:
            raise model.kind.refusal("--ctm", LINES)
    if isinstance(request.source, DataDir) and request.source.words:
        return _words(model, request.source, request)
    return _labels(model, request)


def _labels(model: CharacterModel, request: Request) -> Iterator[Decoded]:
    for keys, scores, probabilities in _scored(model, request):
        with located(request.model_name):
            rankings = model.best_guesses(probabilities, scores, request.count, request.reject)
        for key, guesses in zip(keys, rankings, strict=True):
            yield Decoded(key, [guesses[0].label], guesses)


def _words(model: CharacterModel, data: DataDir, request: Request) -> Iterator[Decoded]:
    if request.reject:
        raise HwrkitError(
            f"{data.path}: holds words, and --reject is for single samples. Leave it out."
        )
    scored = _scored(model, request)
    posteriors = ((keys, model.calibration.log_posteriors(scores)) for keys, scores, _ in scored)
    unlisted = 0
    for key, letters in by_word(posteriors, data.words):
        guesses = model.word_reader.read(letters, request.count)
        unlisted += model.word_reader.fits_no_listed_word(len(letters))
        yield Decoded(key, guesses[0].letters, [(each.text, each.confidence) for each in guesses])
    if unlisted:
        log.warning(
            "no listed word is as long as %d of the words, so those were spelled freely", unlisted
        )


def _scored(model: CharacterModel, request: Request) -> Iterator[tuple[list[str], Array, Array]]:
    """Yield keys, scores and probabilities, and write the scores if they are asked for."""
    for keys, features in open_features(model, request.source):
        scores, outlier_scores = model.assess(features)
        probabilities = model.calibration.probabilities(scores, outlier_scores)
        if request.scores:
            with located(request.model_name):
                rows = _in_unit(model, scores, probabilities, request.unit)
            for key, row in zip(keys, rows.astype(np.float32), strict=True):
                request.scores.write(key, row)
        yield keys, scores, probabilities


def _in_unit(model: CharacterModel, scores: Array, probabilities: Array, unit: str) -> Array:
    if unit in ("log", "probability"):
        return scores if unit == "log" else probabilities
    bits = scores / -math.log(2)
    return bits if unit == "bits" else bits / model.scorer.raw_bits()
