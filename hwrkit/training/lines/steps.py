"""The steps of training for lines, from initialising to estimating an HMM."""

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from hwrkit.errors import HwrkitError
from hwrkit.feats.batch import Batch
from hwrkit.io.data_dir import DataDir
from hwrkit.io.data_split import shuffled
from hwrkit.lm.line_language import LineLanguage
from hwrkit.models.hmm.scorer import LineHmm, TranscribedBatch
from hwrkit.system.lines.model import LineModel
from hwrkit.system.lines.system import LineSystem
from hwrkit.system.model_file import identity
from hwrkit.system.pipeline import KeyedBatch, extract_features
from hwrkit.training.lines.data import (
    alphabet_in,
    direction_in,
    nothing_to_learn,
    sentences_of,
    usable_lines,
)
from hwrkit.training.statistics import Statistics

log = logging.getLogger(__name__)

FRONT_END_LINES = 400  # are plenty for a PCA


def initialise(system: LineSystem, data: DataDir) -> LineModel:
    """Make the untrained model for the data's alphabet, without a language model."""
    alphabet = alphabet_in(data)
    direction = direction_in(system, data)
    front_end = system.front_end
    seed = system.training.seed
    scorer = system.scorer(len(alphabet))
    some = data.subset(shuffled(data.keys, seed)[:FRONT_END_LINES])
    batches = extract_features(front_end.extract, some, front_end.batch_samples)
    learned = front_end.learn((features for _, features in batches), seed)
    return LineModel(system, alphabet, learned, scorer, direction=direction)


def inherit(system: LineSystem, data: DataDir, origin: LineModel) -> LineModel:
    """Make a trained model the start of another training, with the data's new characters."""
    if _kept_keys(system) != _kept_keys(origin.system):
        raise HwrkitError("fine-tuning keeps the model's features and model. Change neither.")
    alphabet = sorted({*origin.labels, *alphabet_in(data)})
    if new := [character for character in alphabet if character not in origin.labels]:
        log.info("new characters: %s", " ".join(map(repr, new)))
    places = np.array([alphabet.index(character) for character in origin.labels])
    system.scorer(len(alphabet))  # which says so, if it cannot be trained here
    scorer = system.scorer(len(alphabet), origin.scorer.with_classes(places, len(alphabet)))
    direction = direction_in(system, data, origin.direction)
    # The languages of another direction would only be in the way.
    language = origin.language if direction == origin.direction else LineLanguage()
    return LineModel(system, tuple(alphabet), origin.learned, scorer, language, direction=direction)


def _kept_keys(system: LineSystem) -> tuple[object, ...]:
    """List what fine-tuning cannot change. It can change the bits, and how a line is drawn."""
    free = dict.fromkeys(("density", "deslant", "erase_neighbours", "erase_lone_border"))
    config = system.to_config()
    bits = dict.fromkeys(system.scorer_class.search_keys)
    return {**config["features"], **free}, {**config["model"], **bits}


def with_language(model: LineModel, data: DataDir) -> LineModel:
    """Add language models of the data's text.

    Any that the model has stay. A character model gets the new one beside it.
    """
    old = model.language
    options = model.system.language
    if not (options.order or options.word_order):
        return model
    new = LineLanguage.estimate(sentences_of(data, model.labels), options)
    if new.characters:
        log.info("the language model has %d n-grams", len(new.characters.tokens))
    if old.has_characters:
        new = old._replace(adapted=new.characters, words=old.words or new.words)
    return replace(model, language=new)


def hmm_of(model: LineModel) -> LineHmm:
    """Give the scorer, if it is trained from statistics."""
    if not isinstance(model.scorer, LineHmm):
        raise HwrkitError("the model is a network, which has no statistics. Run train-model.")
    return model.scorer


def accumulate(
    model: LineModel,
    batches: Iterable[KeyedBatch],
    transcripts: Mapping[str, str],
    alignments_of: Callable[[Sequence[str], Batch], Batch] | None = None,
) -> Statistics:
    """Gather the statistics of the usable lines. `alignments_of` supplies stored alignments."""
    lines = 0

    def transcribed() -> Iterator[TranscribedBatch]:
        nonlocal lines
        for keys, features in usable_lines(model, batches, transcripts):
            lines += len(keys)
            symbols = [model.symbols_of(transcripts[key]) for key in keys]
            yield TranscribedBatch(
                features, symbols, alignments_of and alignments_of(keys, features)
            )

    arrays = hmm_of(model).accumulate(transcribed())
    return Statistics(model.system.model_type, identity(model), lines, arrays, np.zeros((0, 0)))


def estimate(model: LineModel, statistics: Statistics, prior: LineModel | None = None) -> LineModel:
    """Estimate the model of the next iteration.

    With a `prior` of the same shape, that is MAP adaptation.
    """
    if not statistics.samples:
        raise nothing_to_learn("the statistics")
    step = statistics.next_step(model)
    hmm = hmm_of(model)
    totals = statistics.arrays
    if prior:
        totals = hmm.add_statistics(totals, hmm_of(prior).memory())
    scorer = hmm.like(hmm.estimate(totals, step, keeps_shape=prior is not None))
    return replace(model, scorer=scorer, iteration=step.iteration)
